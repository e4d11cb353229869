//! `cargo xtask bench`: the peers on the workloads.

use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use twod_benches::peers::{self, Deadline, Peer};
use twod_benches::workloads::{AnyWorkload, Name, Source, Workload};
use twod_grid::Symbol;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The workloads to run.
    names: Vec<Name>,
    /// The folder of public data.
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let data = args.data.clone();
    let source = Source { data, seed: 0 };
    for &name in &args.names {
        match source.load(name)? {
            AnyWorkload::Bytes(workload) => time_peers(name, &workload)?,
            AnyWorkload::Colour(workload) => time_peers(name, &workload)?,
        }
    }
    Ok(())
}

fn time_peers<T: Symbol>(name: Name, workload: &Workload<T>) -> Result<()> {
    for peer in Peer::ALL {
        let searcher = peer.build(workload)?;
        let start = Instant::now();
        let count = searcher.count(&workload.text, Deadline::after(Duration::from_secs(1)));
        println!("{name} {peer} {:.2?} {count:?}", start.elapsed());
    }
    let start = Instant::now();
    black_box(peers::read(&workload.text));
    println!("{name} read {:.2?}", start.elapsed());
    Ok(())
}
