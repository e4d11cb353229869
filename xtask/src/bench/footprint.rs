//! The heap of a new dictionary through its first search, by the counting allocator.

use std::time::Duration;

use anyhow::{Context, Result};
use rayon::ThreadPool;
use twod::Symbol;
use twod_benches::workloads::Workload;

use super::contender::Contender;
use crate::measure::{timed, weighed};
use crate::show::{self, Table};

/// Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    /// It includes the building of any linear engine that the search needs.
    pub(super) first_scan_seconds: f64,
    /// What is kept after that search, and what the dictionary says that it keeps.
    pub(super) searched: f64,
    pub(super) reported: f64,
    /// The most that the search held beyond the dictionary.
    search_peak: f64,
    /// What is kept once every linear engine is built.
    pub(super) complete: f64,
}

impl Footprint {
    /// The allocator counts one thread, so the contender must search on this one.
    pub(super) fn of<T: Symbol>(
        contender: Contender,
        workload: &Workload<T>,
        pool: &ThreadPool,
    ) -> Result<Self> {
        let (built, building) = weighed(|| contender.build(workload));
        let built = built?;
        let dictionary = built.dictionary().context("only twod has a footprint")?;
        let ((count, first_scan_seconds), searching) =
            weighed(|| timed(|| built.count(workload, pool, Duration::MAX)));
        count?;
        let (searched, reported) = (building.kept + searching.kept, dictionary.heap_bytes());
        Ok(Self {
            first_scan_seconds,
            searched,
            reported: reported as f64,
            search_peak: searching.peak - searching.kept,
            complete: searched + weighed(|| dictionary.build_engines()).1.kept,
        })
    }

    pub(super) fn table(rows: impl Iterator<Item = (Contender, Self)>) -> Table<6> {
        let mut table = Table::new([
            "Contender",
            "First scan",
            "Its working space",
            "Heap after it",
            "Reported",
            "With every linear engine",
        ]);
        for (contender, row) in rows {
            table.push([
                contender.to_string(),
                show::seconds(row.first_scan_seconds),
                show::bytes(row.search_peak),
                show::bytes(row.searched),
                show::bytes(row.reported),
                show::bytes(row.complete),
            ]);
        }
        table
    }
}
