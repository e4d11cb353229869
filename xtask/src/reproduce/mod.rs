//! `cargo xtask reproduce`: an experiment for each of the papers' claims.

mod docs;
mod engines;
mod extra_space;
mod families;
mod figure;
mod lz78;
mod plot;
mod preprocessing;
mod run_inputs;
mod run_length;
mod scan;
mod scan_store;
mod self_index;
mod updates;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::check::{self, Basis};
use crate::{measure, project, show};
use figure::Findings;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// What to run [default: all].
    #[arg(value_name = "NAME")]
    experiments: Vec<Experiment>,
    /// Use small inputs, and judge only the counts and the heap.
    #[arg(long)]
    quick: bool,
    /// Where the CSV and SVG files go [default: experiments, in the target folder].
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Rewrite the plots, data and figures of docs/experiments.md from this run.
    #[arg(long, conflicts_with_all = ["quick", "out"])]
    update_docs: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Experiment {
    /// Scan cost is linear in the text, and flat in d and m.
    Scan,
    /// Preprocessing takes time linear in the dictionary, and O(dm) words beside the store.
    Preprocessing,
    /// Extra space follows dm log dm bits.
    ExtraSpace,
    /// The self-index's size follows the entropy, and a dial trades it against τ.
    SelfIndex,
    /// An update costs as the pattern's size, not as d; tall narrow patterns scan in linear time.
    Updates,
    /// The LZ78 search takes O(dm) words, whatever the text's size.
    Lz78,
    /// The run-length search's cost follows the runs, not the area.
    RunLength,
}

impl Experiment {
    fn run(self, scale: Scale) -> Result<Findings> {
        match self {
            Self::Scan => scan::run(scale),
            Self::Preprocessing => preprocessing::run(scale),
            Self::ExtraSpace => extra_space::run(scale),
            Self::SelfIndex => self_index::run(scale),
            Self::Updates => updates::run(scale),
            Self::Lz78 => lz78::run(scale),
            Self::RunLength => run_length::run(scale),
        }
    }
}

/// How large an experiment's inputs are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scale {
    Quick,
    Full,
}

impl Scale {
    fn pick<V>(self, quick: V, full: V) -> V {
        match self {
            Self::Quick => quick,
            Self::Full => full,
        }
    }

    /// The result of `work`, and its nanoseconds: in a full run the median, if it is short enough to repeat.
    fn time<R>(self, mut work: impl FnMut() -> R) -> (R, f64) {
        let (result, first) = measure::timed(&mut work);
        (
            result,
            1e9 * measure::settled_time(first, self.pick(0.0, 0.25), work),
        )
    }
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let scale = if args.quick {
        Scale::Quick
    } else {
        Scale::Full
    };
    let folder = match &args.out {
        Some(folder) => folder.clone(),
        None if args.update_docs => project::root().join("docs/experiments"),
        None => project::target_folder()?.join("experiments"),
    };
    let experiments = match &args.experiments[..] {
        [] => Experiment::value_variants(),
        chosen => chosen,
    };
    let mut failed = Vec::new();
    for experiment in experiments {
        let value = experiment
            .to_possible_value()
            .expect("no experiment is skipped");
        let name = value.get_name().to_owned();
        println!(
            "## {name}\n\n{}.\n",
            value.get_help().cloned().unwrap_or_default()
        );
        let (findings, seconds) = measure::timed(|| experiment.run(scale));
        let mut findings = findings.context(name.clone())?;
        if args.quick {
            findings
                .checks
                .retain(|check| check.basis == Basis::Counted);
        }
        let plot = folder.join(&name).with_extension("svg");
        project::write(&plot, plot::svg(&findings)?)?;
        project::write(&plot.with_extension("csv"), findings.csv())?;
        let report = format!(
            "The claim **{}**.\n\n{}",
            findings.verdict(),
            check::table(&findings.checks)
        );
        println!(
            "{report}\nIt took {}, and wrote {} and its CSV.\n",
            show::seconds(seconds),
            plot.display()
        );
        if args.update_docs {
            docs::rewrite(&name, &report)?;
            docs::rewrite("machine", &format!("Measured on {}.", measure::machine()))?;
        }
        // Times follow the caches and the machine's load, so they decide only the verdict.
        if !findings.holds(Basis::Counted) {
            failed.push(name);
        }
    }
    ensure!(
        failed.is_empty(),
        "these claims do not hold: {}",
        failed.join(", ")
    );
    Ok(())
}
