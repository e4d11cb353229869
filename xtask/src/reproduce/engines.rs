//! The papers' engines, run alone and counted.

use anyhow::{Result, ensure};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::Workload;
use twod_core::{Counters, GroupId, Matcher, Pattern, Profile, Scratch, StaticMatcher};

use super::Scale;
use super::families::{Family, Size};

pub(super) const STORES: [(Profile, &str); 2] = [
    (Profile::Fast, "plain rows"),
    (Profile::Small, "self-index"),
];

/// A workload that is meant for one case.
pub(super) struct Problem {
    pub(super) family: Family,
    pub(super) size: Size,
    pub(super) workload: Workload<u8>,
}

/// The cost of a call for each cell of its input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cost {
    pub(super) operations: f64,
    pub(super) nanoseconds: f64,
}

impl Problem {
    pub(super) fn new(family: Family, size: Size) -> Self {
        Self {
            family,
            size,
            workload: family.workload(size),
        }
    }

    pub(super) fn patterns(&self) -> Vec<Pattern<'_, u8>> {
        self.workload
            .patterns
            .iter()
            .map(|pattern| Pattern::searched(pattern.view()))
            .collect()
    }

    /// Fails unless the papers' split gives every pattern to the intended case.
    pub(super) fn build(&self, profile: Profile) -> Result<StaticMatcher<u8>> {
        let matcher = StaticMatcher::new(profile, &self.patterns())?;
        let Self { family, size, .. } = self;
        ensure!(
            matcher.patterns_in(family.case) == size.d,
            "{} is not reached at {size:?}",
            family.name()
        );
        Ok(matcher)
    }

    /// The number of matches, and the operations that finding them took.
    pub(super) fn scan(&self, matcher: &impl Matcher<u8, Scratch = Scratch>) -> (u64, u64) {
        let (matches, counters) = self.counted_scan(matcher);
        (matches, counters.total())
    }

    /// The number of matches, and each kind of work that finding them took.
    pub(super) fn counted_scan(
        &self,
        matcher: &impl Matcher<u8, Scratch = Scratch>,
    ) -> (u64, Counters) {
        let (text, mut scratch, mut matches) = (self.workload.text.view(), Scratch::default(), 0);
        for group in (0..).map(GroupId::new).take(matcher.group_bound()) {
            matcher.search_block(group, text, text.height(), &mut scratch, &mut |_, _, _| {
                matches += 1
            });
        }
        (matches, scratch.counters())
    }

    /// The number of matches, by the peer that is quicker at it: Bird-Baker is slow to build for
    /// many distinct rows, and Rabin-Karp to confirm many matches.
    pub(super) fn peer_count(&self) -> Result<u64> {
        let peer = if self.family.is_worst {
            Peer::BirdBaker
        } else {
            Peer::RabinKarp
        };
        Ok(peer
            .build(&self.workload)?
            .count(&self.workload.text, Deadline::NEVER)?)
    }

    /// The cost of a scan over each of [`STORES`]. Fails unless a peer finds as many matches.
    pub(super) fn scan_costs(&self, scale: Scale) -> Result<Vec<Cost>> {
        let expected = self.peer_count()?;
        let cost = |&(profile, _)| Ok(self.scan_cost(&self.build(profile)?, expected, scale)?.0);
        STORES.iter().map(cost).collect()
    }

    /// The cost of a scan, with the cells that the store compares for overlaps, and its counts.
    /// Fails unless it finds the `expected` matches, and some.
    pub(super) fn scan_cost(
        &self,
        matcher: &StaticMatcher<u8>,
        expected: u64,
        scale: Scale,
    ) -> Result<(Cost, Counters)> {
        let ((matches, counters), nanoseconds) = scale.time(|| self.counted_scan(matcher));
        ensure!(
            matches == expected && matches > 0,
            "{} in {:?} at {:?} finds {matches} matches, and a peer {expected}",
            self.family.name(),
            matcher.profile(),
            self.size
        );
        let cells = self.size.text_cells();
        let cost = Cost {
            operations: (counters.total() + counters.overlap_cells) as f64 / cells,
            nanoseconds: nanoseconds / cells,
        };
        Ok((cost, counters))
    }
}
