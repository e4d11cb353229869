//! The grams of all members that share one lattice. Each lane costs one pass over the text.

use twod_core::GroupId;

use crate::member::{MemberId, Members};
use crate::shape::ShapeId;
use crate::sieve::Sieve;
use crate::table::{Entry, Table};
use crate::vec_bytes;

const WEAK_GRAM_CELLS: usize = 4;
const CROWD: usize = 64;

#[derive(Clone, Debug)]
pub(crate) struct Lane {
    pub(crate) shape: ShapeId,
    pub(crate) sieve: Sieve,
    pub(crate) table: Table,
    /// No entry lies further right or down in its pattern.
    pub(crate) reach: (usize, usize),
    /// The live members of each group; `None` counts pieces.
    pub(crate) groups: Vec<(Option<GroupId>, usize)>,
    live: usize,
    guests: usize,
    removed: Vec<MemberId>,
}

impl Lane {
    pub(crate) fn new(shape: ShapeId) -> Self {
        Self {
            shape,
            sieve: Sieve::for_grams(0),
            table: Table::new(0),
            reach: (0, 0),
            groups: Vec::new(),
            live: 0,
            guests: 0,
            removed: Vec::new(),
        }
    }

    /// Whether some member would have opened this lane for itself.
    pub(crate) fn is_wanted(&self) -> bool {
        self.live > self.guests
    }

    /// Whether so many members share grams of a few cells that their candidates outweigh a pass.
    pub(crate) fn is_crowded(&self) -> bool {
        let shape = self.shape.shape();
        shape.gram_width() * shape.rows <= WEAK_GRAM_CELLS && self.live >= CROWD
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.live == 0
    }

    /// Enters a gram for each residue. Amortised O(residues). `in_bulk`, a full table doubles.
    pub(crate) fn insert(
        &mut self,
        id: MemberId,
        origins: &[(u16, u16)],
        hashes: &[u32],
        in_bulk: bool,
        members: &mut Members,
    ) {
        let needed = self.table.len() + hashes.len();
        if needed > self.table.capacity() {
            match in_bulk {
                true => self.rebuild(2 * needed, 0, members),
                false => self.refit(hashes.len(), members),
            }
        }
        // A loop of its own, so that the cache misses overlap.
        for &hash in hashes {
            self.table.prefetch(hash);
            self.sieve.insert(hash);
        }
        for (&(x, y), &hash) in origins.iter().zip(hashes) {
            self.table.insert(hash, Entry { member: id, x, y }, members);
            self.reach = (self.reach.0.max(x.into()), self.reach.1.max(y.into()));
        }
        let group = members[id].group();
        match self.groups.iter_mut().find(|(known, _)| *known == group) {
            Some((_, count)) => *count += 1,
            None => self.groups.push((group, 1)),
        }
        self.live += 1;
        self.guests += usize::from(members[id].guest);
    }

    /// Marks a member as removed. The table is purged once a fifth of it is dead, which is
    /// amortised O(residues).
    pub(crate) fn remove(&mut self, id: MemberId, members: &mut Members) {
        let group = members[id].group();
        self.groups.retain_mut(|(known, count)| {
            *count -= usize::from(*known == group);
            *count > 0
        });
        self.live -= 1;
        self.guests -= usize::from(members[id].guest);
        members.remove(id);
        self.removed.push(id);
        if 4 * self.removed.len() > self.live {
            self.refit(0, members);
        }
    }

    /// Purges the table, and leaves it about a quarter more room than its hashes and `more` can need.
    pub(crate) fn refit(&mut self, more: usize, members: &mut Members) {
        let most = more
            + self
                .table
                .len()
                .min(self.live * self.shape.shape().residues());
        self.rebuild(most + most / 4, most / 20, members);
    }

    pub(crate) fn shrink_to_fit(&mut self, members: &mut Members) {
        self.rebuild(self.table.len(), 0, members);
    }

    fn rebuild(&mut self, capacity: usize, leeway: usize, members: &mut Members) {
        self.table.rebuild(
            capacity,
            leeway,
            (!self.removed.is_empty()).then_some(members),
        );
        members.release(std::mem::take(&mut self.removed));
        self.sieve = Sieve::for_grams(capacity);
        self.table.hashes().for_each(|hash| self.sieve.insert(hash));
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.sieve.heap_bytes()
            + self.table.heap_bytes()
            + vec_bytes(&self.groups)
            + vec_bytes(&self.removed)
    }
}
