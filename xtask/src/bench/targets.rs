//! What the project aims for on each workload.

use twod_benches::workloads::Name;

use super::contender::Contender::{
    self, BirdBaker, Fast, OnlyExtra, RabinKarp, Small, SmallStreamed, WithoutExtra,
};
use super::footprint::Footprint;
use super::race::Race;
use crate::check::Basis::{Counted, Timed};
use crate::check::Bound::{self, AtLeast, AtMost};
use crate::check::{Basis, Check};

/// The workload's targets, but for those whose contenders did not run.
pub(super) fn targets(name: Name, race: &Race) -> Vec<Check> {
    let mut list = Targets {
        name,
        race,
        checks: Vec::new(),
    };
    match name {
        Name::Screen => {
            list.lead(25.0);
            list.small_speed(3.0);
            list.quick_build();
            list.retained_heap(1.25, 3.9);
            list.relative_heap();
        }
        Name::Screen1 => list.lead(1.5),
        Name::Tiles => {
            list.lead(6.0);
            list.small_speed(0.5);
            list.retained_heap(1.6, 4.7);
            list.relative_heap();
        }
        Name::Glyphs => {
            list.lead(5.0);
            list.small_speed(0.5);
            list.retained_heap(3.2, 6.5);
        }
        Name::Sprites => list.speed(Fast, RabinKarp, 0.5),
        Name::Noise => list.lead(40.0),
        Name::Diagonal256 | Name::Dots5000 | Name::Mixed | Name::MixedBlind => {
            list.speed(Fast, BirdBaker, 1.0)
        }
        Name::ScreenFlat | Name::ScreenTiny => list.mix(),
        Name::Diagonal32 | Name::Tiny => list.lead(1.0),
        Name::Dots20 | Name::Flat => {}
    }
    list.checks
}

struct Targets<'a> {
    name: Name,
    race: &'a Race,
    checks: Vec<Check>,
}

impl Targets<'_> {
    fn add(
        &mut self,
        basis: Basis,
        what: &str,
        bound: Bound,
        figure: impl Fn(&Race) -> Option<f64>,
    ) {
        let what = format!("{}: {what}", self.name);
        self.checks
            .extend(figure(self.race).map(|figure| Check::new(basis, what, figure, bound)));
    }

    fn speed(&mut self, of: Contender, over: Contender, least: f64) {
        self.add(
            Timed,
            &format!("speed of {of} over {over}"),
            AtLeast(least),
            |race| Some(race.scan_seconds(over)? / race.scan_seconds(of)?),
        );
    }

    fn lead(&mut self, least: f64) {
        if let Some((peer, _)) = self.race.fastest_peer() {
            self.speed(Fast, peer, least);
        }
    }

    fn small_speed(&mut self, least: f64) {
        self.speed(Small, RabinKarp, least);
        self.speed(SmallStreamed, RabinKarp, least);
    }

    fn quick_build(&mut self) {
        self.add(
            Timed,
            "build of fast over a rabin-karp scan",
            AtMost(0.5),
            |race| Some(race.lane(Fast)?.build_seconds / race.lane(RabinKarp)?.scan_seconds()?),
        );
    }

    fn mix(&mut self) {
        self.add(
            Timed,
            "time of fast over its two parts apart",
            AtMost(1.0),
            |race| {
                let apart = race.lane(WithoutExtra)?.scan_seconds()?
                    + race.lane(OnlyExtra)?.scan_seconds()?;
                Some(race.scan_seconds(Fast)? / apart)
            },
        );
    }

    /// The most megabytes that each profile may keep. One that was cut off misses its targets.
    fn retained_heap(&mut self, small: f64, fast: f64) {
        for (profile, most) in [(Small, small), (Fast, fast)] {
            let mut add = |what: &str, most: f64, figure: fn(Footprint) -> f64| {
                self.add(
                    Counted,
                    &format!("{profile}: {what}"),
                    AtMost(most),
                    |race| Some(race.lane(profile)?.footprint.map_or(f64::INFINITY, figure)),
                );
            };
            add("MB after a search", most, |heap| heap.searched / 1e6);
            add("MB with every linear engine", most, |heap| {
                heap.complete / 1e6
            });
            add("error in the reported heap, %", 5.0, |heap| {
                100.0 * (heap.reported / heap.searched - 1.0).abs()
            });
        }
    }

    fn relative_heap(&mut self) {
        self.add(
            Counted,
            "heap of bird-baker over small",
            AtLeast(16.0),
            |race| Some(race.lane(BirdBaker)?.heap.kept / race.lane(Small)?.heap.kept),
        );
        self.add(
            Counted,
            "heap of fast over the raw patterns",
            AtMost(1.5),
            |race| Some(race.lane(Fast)?.heap.kept / (4.0 * race.pattern_cells)),
        );
        self.add(
            Counted,
            "build peak of small, bytes a pattern cell",
            AtMost(6.0),
            |race| Some(race.lane(Small)?.heap.peak / race.pattern_cells),
        );
    }
}
