//! One workload, searched by each contender in turn, round after round.

use std::time::Duration;

use anyhow::{Result, ensure};
use rayon::ThreadPool;
use twod::Symbol;
use twod_benches::workloads::Workload;

use super::contender::{Built, Contender};
use super::footprint::Footprint;
use crate::measure::{Heap, median, settled_time, timed, weighed};
use crate::show::{self, Table};

/// The seconds that may go into repeating one contender's build.
const BUILD_BUDGET: f64 = 0.5;

#[derive(Debug)]
pub(super) struct Rules {
    pub(super) contenders: Vec<Contender>,
    pub(super) rounds: u32,
    pub(super) limit: Duration,
}

/// What was measured of one contender.
#[derive(Debug)]
pub(super) struct Lane {
    contender: Contender,
    counts_all: bool,
    pub(super) build_seconds: f64,
    pub(super) heap: Heap,
    /// Only twod has one, if it searches on one thread and is not cut off.
    pub(super) footprint: Option<Footprint>,
    /// The time and the count of each scan that finished.
    scans: Vec<(f64, u64)>,
    is_cut_off: bool,
}

impl Lane {
    /// The median scan, unless none finished.
    pub(super) fn scan_seconds(&self) -> Option<f64> {
        let times: Vec<f64> = self.scans.iter().map(|&(seconds, _)| seconds).collect();
        (!times.is_empty()).then(|| median(&times))
    }

    fn count(&self) -> Option<u64> {
        self.scans.first().map(|&(_, count)| count)
    }
}

#[derive(Debug)]
pub(super) struct Race {
    lanes: Vec<Lane>,
    limit: f64,
    pub(super) pattern_cells: f64,
}

impl Race {
    pub(super) fn run<T: Symbol>(workload: &Workload<T>, rules: &Rules) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build()?;
        let entrants = rules
            .contenders
            .iter()
            .map(|&contender| enter(contender, workload, rules, &pool));
        let (mut lanes, built): (Vec<Lane>, Vec<Built<T>>) = entrants.collect::<Result<_>>()?;
        let limit = rules.limit.as_secs_f64();
        for _ in 0..rules.rounds {
            for (lane, built) in lanes.iter_mut().zip(&built) {
                let spent: f64 = lane.scans.iter().map(|&(seconds, _)| seconds).sum();
                if lane.is_cut_off || spent > limit / 2.0 {
                    continue;
                }
                match timed(|| built.count(workload, &pool, rules.limit)) {
                    (Ok(count), seconds) => lane.scans.push((seconds, count)),
                    (Err(_), _) => lane.is_cut_off = true,
                }
            }
        }
        let cells = workload
            .patterns
            .iter()
            .map(|pattern| pattern.cells().len());
        let pattern_cells = cells.sum::<usize>() as f64;
        Ok(Self {
            lanes,
            limit,
            pattern_cells,
        })
    }

    pub(super) fn lane(&self, contender: Contender) -> Option<&Lane> {
        self.lanes.iter().find(|lane| lane.contender == contender)
    }

    /// A contender's median scan, if it ran. A peer that was cut off is given the time limit, which
    /// is less than it needs, and twod is given for ever, so a ratio never flatters twod.
    pub(super) fn scan_seconds(&self, contender: Contender) -> Option<f64> {
        let cut_off = if contender.peer().is_some() {
            self.limit
        } else {
            f64::INFINITY
        };
        Some(self.lane(contender)?.scan_seconds().unwrap_or(cut_off))
    }

    /// The fastest of the peers that ran and can do the whole job, with its time.
    pub(super) fn fastest_peer(&self) -> Option<(Contender, f64)> {
        let peers = self
            .lanes
            .iter()
            .filter(|lane| lane.counts_all && lane.contender.peer().is_some());
        let times =
            peers.filter_map(|lane| Some((lane.contender, self.scan_seconds(lane.contender)?)));
        times.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Says who agrees on the count, or fails if any scan gave another.
    pub(super) fn agreement(&self) -> Result<String> {
        let whole = self.lanes.iter().filter(|lane| lane.counts_all);
        let mut counts: Vec<(String, u64)> = whole
            .flat_map(|lane| {
                lane.scans
                    .iter()
                    .map(|&(_, count)| (lane.contender.to_string(), count))
            })
            .collect();
        let part = |contender| self.lane(contender)?.count();
        if let (Some(others), Some(extra)) =
            (part(Contender::WithoutExtra), part(Contender::OnlyExtra))
        {
            counts.push(("the two parts".to_owned(), others + extra));
        }
        counts.dedup();
        ensure!(
            counts.windows(2).all(|pair| pair[0].1 == pair[1].1),
            "the counts differ: {counts:?}"
        );
        let names: Vec<String> = counts.into_iter().map(|(name, _)| name).collect();
        Ok(match names.len() {
            0 | 1 => "The count is unchecked: fewer than two searches finished.".to_owned(),
            _ => format!("The counts agree: {}.", names.join(", ")),
        })
    }

    pub(super) fn footprints(&self) -> Vec<(Contender, Footprint)> {
        let measured = |lane: &Lane| Some((lane.contender, lane.footprint?));
        self.lanes.iter().filter_map(measured).collect()
    }

    pub(super) fn table(&self) -> Table<8> {
        let mut table = Table::new([
            "Contender",
            "Scan",
            "Speed over best peer",
            "Time over read",
            "Build",
            "Heap as built",
            "Build peak",
            "Matches",
        ]);
        let read = self.lane(Contender::Read).and_then(Lane::scan_seconds);
        for lane in &self.lanes {
            let scan = lane.scan_seconds();
            let searches = lane.contender != Contender::Read;
            let if_searches = |cell: String| if searches { cell } else { String::new() };
            let speed = scan.zip(self.fastest_peer()).filter(|_| lane.counts_all);
            let ignores_masks = !lane.counts_all && lane.contender.peer().is_some();
            let count = lane.count().map(|count| show::number(count as f64));
            table.push([
                lane.contender.to_string(),
                scan.map_or_else(
                    || format!("cut off at {}", show::seconds(self.limit)),
                    show::seconds,
                ),
                speed
                    .map(|(scan, (_, peer))| {
                        let at_least = if peer >= self.limit { "over " } else { "" };
                        format!("{at_least}{}", show::times(peer / scan))
                    })
                    .unwrap_or_default(),
                scan.zip(read)
                    .map(|(scan, read)| show::times(scan / read))
                    .unwrap_or_default(),
                if_searches(show::seconds(lane.build_seconds)),
                if_searches(show::bytes(lane.heap.kept)),
                if_searches(show::bytes(lane.heap.peak)),
                if ignores_masks {
                    "ignores masks".to_owned()
                } else {
                    if_searches(count.unwrap_or_default())
                },
            ]);
        }
        table
    }
}

fn enter<T: Symbol>(
    contender: Contender,
    workload: &Workload<T>,
    rules: &Rules,
    pool: &ThreadPool,
) -> Result<(Lane, Built<T>)> {
    let ((built, first), heap) = weighed(|| timed(|| contender.build(workload)));
    let built = built?;
    let is_cut_off = built.rehearse(workload, rules.limit).is_err();
    let is_weighed = built.dictionary().is_some() && contender != Contender::Threads && !is_cut_off;
    let lane = Lane {
        contender,
        counts_all: contender.counts_all(workload),
        build_seconds: settled_time(first, BUILD_BUDGET, || contender.build(workload)),
        heap,
        footprint: (is_weighed.then(|| Footprint::of(contender, workload, pool))).transpose()?,
        scans: Vec::new(),
        is_cut_off,
    };
    Ok((lane, built))
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;
    use twod::Grid;

    use super::*;

    fn race(limit: Duration) -> Race {
        let board = |side| Grid::from_fn(side, side, |x, y| ((x + y) % 2) as u8);
        let contenders = Contender::value_variants().to_vec();
        let rules = Rules {
            contenders,
            rounds: 2,
            limit,
        };
        Race::run(&Workload::exact(vec![board(2), board(3)], board(4)), &rules).unwrap()
    }

    #[test]
    fn one_wrong_count_fails_the_race() {
        let mut race = race(Duration::MAX);
        assert_eq!(race.lanes[0].count(), Some(5 + 2));
        assert!(
            race.agreement()
                .unwrap()
                .ends_with("memmem, the two parts.")
        );
        race.lanes[1].scans[1].1 += 1;
        assert!(race.agreement().is_err());
    }

    #[test]
    fn those_cut_off_are_shown() {
        let race = race(Duration::ZERO);
        assert_eq!(
            race.table().to_string().matches("cut off").count(),
            race.lanes.len() - 1
        );
        assert!(race.agreement().unwrap().contains("unchecked"));
    }
}
