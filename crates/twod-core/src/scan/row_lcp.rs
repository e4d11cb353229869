//! Longest common prefixes between columns of row names.

use csa_index::{Packed, RangeMin};
use libsais::SuffixArrayConstruction;
use lyndon::common_prefix;

use crate::ids::RowId;

/// Up to this many names are compared directly, which takes no longer than a query to the index.
const SHORT_LIMIT: usize = 64;

/// Answers LCP queries on a string of n row names in O(log n), from a suffix array's ranks and range
/// minima of its LCP array. Both are packed, and take about 3 bytes a name.
#[derive(Clone, Debug)]
pub struct RowLcp {
    names: Box<[RowId]>,
    /// `None` if no query passes [`SHORT_LIMIT`].
    index: Option<Suffixes>,
}

#[derive(Clone, Debug)]
struct Suffixes {
    ranks: Packed,
    /// For each suffix in sorted order, its common prefix with the one before.
    neighbours: RangeMin,
}

impl RowLcp {
    /// Indexes `names`, of which there are 1 to 2³¹ - 1, in time linear in their number and in the
    /// largest of them.
    pub fn new(names: Vec<RowId>) -> Self {
        let longest = names.len();
        Self::up_to(names, longest)
    }

    /// As [`new`](Self::new), for queries whose limit is at most `longest`.
    pub(crate) fn up_to(names: Vec<RowId>, longest: usize) -> Self {
        Self {
            index: (longest > SHORT_LIMIT).then(|| Suffixes::new(&names, longest as u32)),
            names: names.into(),
        }
    }

    /// The indexed names.
    pub fn names(&self) -> &[RowId] {
        &self.names
    }

    /// The length of the common prefix of the `limit` names from `a` and the `limit` from `b`.
    #[inline]
    pub fn common(&self, a: usize, b: usize, limit: usize) -> usize {
        if a == b {
            return limit;
        }
        let compared = limit.min(SHORT_LIMIT);
        let common = common_prefix(&self.names[a..a + compared], &self.names[b..]);
        if common < compared || compared == limit {
            return common;
        }
        let index = self.index.as_ref().expect("the limit was foreseen");
        let (a, b) = (index.ranks.get(a), index.ranks.get(b));
        limit.min(index.neighbours.min(a.min(b) + 1..a.max(b) + 1))
    }

    /// The bytes of heap that the index keeps.
    pub fn heap_bytes(&self) -> usize {
        let index = |index: &Suffixes| index.ranks.heap_bytes() + index.neighbours.heap_bytes();
        size_of_val(&*self.names) + self.index.as_ref().map_or(0, index)
    }
}

impl Suffixes {
    fn new(names: &[RowId], longest: u32) -> Self {
        let mut text: Vec<i32> = names.iter().map(|name| name.index() as i32).collect();
        let (suffixes, lcp, _, _) = SuffixArrayConstruction::for_text_mut(&mut text)
            .in_owned_buffer32()
            .single_threaded()
            .run()
            .and_then(|sorted| sorted.plcp_construction().single_threaded().run())
            .and_then(|permuted| permuted.lcp_construction().single_threaded().run())
            .expect("libsais fails only when memory runs out")
            .into_parts();
        let mut ranks = Packed::zeroed(names.len(), names.len() as u64 - 1);
        for (rank, start) in suffixes.into_iter().enumerate() {
            ranks.set(start as usize, rank);
        }
        let lcp = lcp.into_iter().map(|length| longest.min(length as u32));
        Self {
            ranks,
            neighbours: RangeMin::new(lcp.collect()),
        }
    }
}

#[cfg(test)]
mod tests {
    use twod_testkit::Rng;

    use super::*;

    #[test]
    fn short_and_long_prefixes_are_those_of_a_comparison() {
        let rng = &mut Rng::with_seed(1);
        let name = |at: u32| RowId::new(if rng.u32(..150) == 0 { 3 } else { at % 3 });
        let names: Vec<RowId> = (0..3000).map(name).collect();
        let (lcp, mut long) = (RowLcp::up_to(names.clone(), 200), 0);
        for _ in 0..5000 {
            let (a, b, limit) = (rng.usize(..2800), rng.usize(..2800), rng.usize(..=200));
            let expected = (0..limit).take_while(|at| names[a + at] == names[b + at]);
            let expected = expected.count();
            assert_eq!(lcp.common(a, b, limit), expected);
            long += usize::from(expected > SHORT_LIMIT);
        }
        assert!(long > 100);
    }
}
