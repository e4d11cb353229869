//! One lattice and the grams of all the pieces on it. Each lattice costs one pass over the text.

use twod_approx::{Insertion, vec_bytes};

use crate::bloom::Bloom;
use crate::piece::{PieceId, Pieces, Role};
use crate::shape::ShapeId;
use crate::table::{Entry, Table};

/// A gram of at most this many cells is common in any text, as the 2×2 grams of `sprites` are.
const WEAK_GRAM_CELLS: usize = 4;
/// With this many pieces on weak grams, false candidates cost more than another pass on `sprites`.
const OVERLOAD_PIECES: usize = 64;
/// The table is purged when it has fewer live pieces than this for each removed one. That bounds
/// both the heap and the dead candidates in the `churn` benchmark.
const LIVE_PER_REMOVED: usize = 4;

/// `G` names a group of pieces that share a budget.
#[derive(Clone, Debug)]
pub(crate) struct Lattice<G> {
    pub(crate) shape: ShapeId,
    pub(crate) bloom: Bloom,
    pub(crate) table: Table<G>,
    /// No gram starts further right or further down in its pattern.
    pub(crate) reach: (usize, usize),
    /// The number of live pieces in each group that has any.
    pub(crate) groups: Vec<(G, usize)>,
    live: usize,
    /// The number of live pieces that would prefer a sparser lattice.
    prefer_sparser: usize,
    /// The ids that the next purge sets free.
    to_release: Vec<PieceId>,
}

impl<G: Copy + Eq> Lattice<G> {
    pub(crate) fn new(shape: ShapeId) -> Self {
        Self {
            shape,
            bloom: Bloom::for_grams(0),
            table: Table::new(0),
            reach: (0, 0),
            groups: Vec::new(),
            live: 0,
            prefer_sparser: 0,
            to_release: Vec::new(),
        }
    }

    /// Whether some piece would have opened this lattice for itself.
    pub(crate) fn is_needed(&self) -> bool {
        self.live > self.prefer_sparser
    }

    /// Whether so many pieces share weak grams that their candidates cost more than a pass.
    pub(crate) fn is_overloaded(&self) -> bool {
        let shape = self.shape.shape();
        shape.gram_width() * shape.rows <= WEAK_GRAM_CELLS && self.live >= OVERLOAD_PIECES
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.live == 0
    }

    /// Adds a piece's gram for each residue. Amortised O(residues).
    pub(crate) fn insert(
        &mut self,
        id: PieceId,
        origins: &[(u16, u16)],
        hashes: &[u32],
        insertion: Insertion,
        pieces: &mut Pieces<impl Role<Group = G>>,
    ) {
        let needed = self.table.len() + hashes.len();
        if needed > self.table.capacity() {
            match insertion {
                Insertion::Bulk => self.rebuild(2 * needed, 0, pieces),
                Insertion::Single | Insertion::Relocation => self.purge(hashes.len(), pieces),
            }
        }
        // A separate loop lets the cache misses overlap.
        for &hash in hashes {
            self.table.prefetch(hash);
            self.bloom.insert(hash);
        }
        for (&(x, y), &hash) in origins.iter().zip(hashes) {
            self.table.insert(hash, Entry { piece: id, x, y }, pieces);
            self.reach = (self.reach.0.max(x.into()), self.reach.1.max(y.into()));
        }
        let group = pieces[id].role.group();
        match self.groups.iter_mut().find(|(known, _)| *known == group) {
            Some((_, count)) => *count += 1,
            None => self.groups.push((group, 1)),
        }
        self.live += 1;
        self.prefer_sparser += usize::from(pieces[id].prefers_sparser);
    }

    /// Removes a piece. Its grams stay in the table until the next purge. Amortised O(residues).
    pub(crate) fn remove(&mut self, id: PieceId, pieces: &mut Pieces<impl Role<Group = G>>) {
        let group = pieces[id].role.group();
        self.groups.retain_mut(|(known, count)| {
            *count -= usize::from(*known == group);
            *count > 0
        });
        self.live -= 1;
        self.prefer_sparser -= usize::from(pieces[id].prefers_sparser);
        pieces.remove(id);
        self.to_release.push(id);
        if LIVE_PER_REMOVED * self.to_release.len() > self.live {
            self.purge(0, pieces);
        }
    }

    /// Drops the grams of removed pieces. It leaves room for the live hashes and `more` others, plus
    /// about a quarter.
    pub(crate) fn purge(&mut self, more: usize, pieces: &mut Pieces<impl Role>) {
        let live_hashes = self
            .table
            .len()
            .min(self.live * self.shape.shape().residues());
        let needed = live_hashes + more;
        self.rebuild(needed + needed / 4, needed / 20, pieces);
    }

    pub(crate) fn shrink_to_fit(&mut self, pieces: &mut Pieces<impl Role>) {
        self.rebuild(self.table.len(), 0, pieces);
    }

    fn rebuild(&mut self, capacity: usize, leeway: usize, pieces: &mut Pieces<impl Role>) {
        let has_removed = !self.to_release.is_empty();
        self.table
            .rebuild(capacity, leeway, has_removed.then_some(&*pieces));
        pieces.release(std::mem::take(&mut self.to_release));
        self.bloom = Bloom::for_grams(capacity);
        self.table.hashes().for_each(|hash| self.bloom.insert(hash));
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.bloom.heap_bytes()
            + self.table.heap_bytes()
            + vec_bytes(&self.groups)
            + vec_bytes(&self.to_release)
    }
}
