//! The cells of a pattern that a scan tests first.

use std::ops::Range;

use super::choose::choose;
use super::planes::{Planes, Quantiser};
use crate::kernels::Kernels;
use crate::rows::Rows;

/// A pattern has this many probes. With a tolerance on `screen`, few false places pass them all.
const BASE_PROBES: usize = 32;
/// It has this many more for each mismatch that is allowed, since on a fax page most probes pass.
const PROBES_PER_MISMATCH: usize = 6;
/// Probes come from this many of a pattern's first rows and columns, so that an offset fits 16 bits.
const MAX_SIDE: usize = u16::MAX as usize;
/// The scan counts failures in a byte.
const MAX_FAILURES: usize = u8::MAX as usize;

/// A test of one cell in one plane. A byte that lies more than `span` above `low`, modulo 256,
/// proves a mismatch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub(super) x: u16,
    pub(super) y: u16,
    pub(super) plane: u8,
    pub(super) low: u8,
    pub(super) span: u8,
    /// The buckets of a [summary](super::summary) that hold a byte that passes.
    pub(super) buckets: u32,
}

/// The probes of one pattern. They are at fixed cells, which are distinct if mismatches are allowed.
///
/// They form one group, unless the limit on mismatches is too large to count in a byte. A window
/// within the limit is then within an equal share of it in at least one group.
#[derive(Clone, Debug)]
pub(crate) struct Probes {
    pub(super) all: Box<[Probe]>,
    groups: u32,
    group_len: u32,
    /// A window that fails this many probes in every group does not match.
    pub(super) fatal_failures: u8,
}

impl Probes {
    /// O(cells), plus the sorting of the probes.
    pub(crate) fn new(
        pattern: &Rows<'_>,
        quantiser: Quantiser,
        max_mismatches: u32,
        kernels: Kernels,
    ) -> Self {
        let (width, height) = pattern.size();
        let size = (width.min(MAX_SIDE), height.min(MAX_SIDE));
        let limit = max_mismatches as usize;
        let mut chosen = Vec::new();
        if limit < size.0 * size.1 {
            let mut planes = Planes::default();
            planes.fill(quantiser, kernels, size, 0, &|y| {
                pattern.row_start(y, size.0)
            });
            let count = PROBES_PER_MISMATCH
                .saturating_mul(limit)
                .saturating_add(BASE_PROBES);
            chosen = choose(
                pattern,
                &planes,
                quantiser,
                count.min(size.0 * size.1),
                limit > 0,
            );
        }
        let groups = limit / MAX_FAILURES + 1;
        let (group_len, fatal_failures) = (chosen.len() / groups, limit / groups + 1);
        // Groups that are too short to reject a window give way to one empty group.
        let (groups, group_len) = if group_len < fatal_failures {
            (1, 0)
        } else {
            (groups, group_len)
        };
        let dealt =
            (0..groups).flat_map(|group| chosen.iter().skip(group).step_by(groups).take(group_len));
        Self {
            all: dealt.copied().collect(),
            groups: groups as u32,
            group_len: group_len as u32,
            fatal_failures: fatal_failures as u8,
        }
    }

    /// The part of `all` that each group has. A match passes at least one group.
    #[inline(always)]
    pub(super) fn groups(&self) -> impl Iterator<Item = Range<usize>> {
        let len = self.group_len as usize;
        (0..self.groups as usize).map(move |group| group * len..(group + 1) * len)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.all)
    }
}
