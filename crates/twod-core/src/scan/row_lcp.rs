//! Longest common prefixes between columns of row names.

use libsais::SuffixArrayConstruction;
use vers_vecs::FastRmq;

use crate::ids::RowId;

/// Up to this many names are compared directly, without the index.
const SHORT_LIMIT: usize = 32;

/// Answers LCP queries on a string of row names in O(1), from a suffix array's ranks and range
/// minima of its LCP array. It takes about 17 bytes a name.
#[derive(Clone, Debug)]
pub struct RowLcp {
    names: Box<[RowId]>,
    ranks: Box<[u32]>,
    /// For each suffix in sorted order, its common prefix with the one before.
    neighbours: FastRmq,
}

impl RowLcp {
    /// Indexes `names`, of which there are 1 to 2³¹ - 1, in time linear in their number and in the
    /// largest of them.
    pub fn new(names: Vec<RowId>) -> Self {
        let mut text: Vec<i32> = names.iter().map(|name| name.index() as i32).collect();
        let (suffixes, lcp, _, _) = SuffixArrayConstruction::for_text_mut(&mut text)
            .in_owned_buffer32()
            .single_threaded()
            .run()
            .and_then(|sorted| sorted.plcp_construction().single_threaded().run())
            .and_then(|permuted| permuted.lcp_construction().single_threaded().run())
            .expect("libsais fails only when memory runs out")
            .into_parts();
        let mut ranks = vec![0; names.len()];
        for (rank, &start) in (0..).zip(&suffixes) {
            ranks[start as usize] = rank;
        }
        Self {
            names: names.into(),
            ranks: ranks.into(),
            neighbours: FastRmq::from_vec(lcp.iter().map(|&length| length as u64).collect()),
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
        if limit <= SHORT_LIMIT {
            let pairs = self.names[a..a + limit].iter().zip(&self.names[b..]);
            return pairs.take_while(|(a, b)| a == b).count();
        }
        let (a, b) = (self.ranks[a] as usize, self.ranks[b] as usize);
        let least = self.neighbours.range_min(a.min(b) + 1, a.max(b));
        limit.min(self.neighbours[least] as usize)
    }

    /// The bytes of heap that the index keeps.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.names) + size_of_val(&*self.ranks) + self.neighbours.heap_size()
    }
}
