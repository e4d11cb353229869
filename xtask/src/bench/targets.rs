//! What the project aims for on each workload.

use twod_benches::workloads::Name;

use super::contender::Contender::{
    self, BirdBaker, Fast, OnlyExtra, RabinKarp, Small, WithoutExtra,
};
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
            list.speed(Small, BirdBaker, 1.0);
            list.quick_build();
            list.heap();
        }
        Name::Screen1 => list.lead(1.5),
        Name::Tiles => {
            list.lead(6.0);
            list.heap();
        }
        Name::Glyphs => list.lead(5.0),
        Name::Sprites => list.speed(Fast, RabinKarp, 0.5),
        Name::Noise => list.lead(40.0),
        Name::Diagonal256 | Name::Dots5000 | Name::Mixed | Name::MixedBlind => {
            list.speed(Fast, BirdBaker, 1.0)
        }
        Name::ScreenFlat | Name::ScreenTiny => list.mix(),
        Name::Diagonal32 | Name::Dots20 | Name::Flat | Name::Tiny => {}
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

    fn heap(&mut self) {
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
            AtMost(16.0),
            |race| Some(race.lane(Small)?.heap.peak / race.pattern_cells),
        );
        for profile in [Fast, Small] {
            self.add(
                Counted,
                &format!("error in the heap that {profile} reports, %"),
                AtMost(5.0),
                |race| {
                    let lane = race.lane(profile)?;
                    Some(100.0 * (lane.reported_heap? as f64 / lane.heap.kept - 1.0).abs())
                },
            );
        }
    }
}
