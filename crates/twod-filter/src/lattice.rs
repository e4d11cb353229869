//! One lattice and the grams of all the pieces on it. Each lattice costs one pass over the text.

use twod_approx::{Insertion, vec_bytes};

use crate::bloom::Bloom;
use crate::direct::{DirectGram, MAX_DIRECT_GRAMS};
use crate::options::Sampling;
use crate::piece::{PieceId, Pieces, Role};
use crate::shape::ShapeId;
use crate::table::{Entry, Gram, PurgeCursor, Table};

/// A gram of at most this many cells is common in any text, as the 2×2 grams of `sprites` are.
const WEAK_GRAM_CELLS: usize = 4;
/// With this many pieces on weak grams, false candidates cost more than another pass on `sprites`.
const OVERLOAD_PIECES: usize = 64;
/// A removal purges this many entries for each of its own. That bounds both the heap and the dead
/// candidates in the `churn` benchmark.
const PURGED_PER_REMOVED: usize = 6;
/// What a step of a purge costs beyond its entries, in entries.
const PURGE_STEP_WORK: usize = 8;
/// A bulk insertion packs its grams once this many wait, or an eighth of the table if that is more.
/// Each waiting gram takes 24 bytes while they are sorted, and packing rewrites the whole table.
const MIN_WAITING_GRAMS: usize = 1 << 17;

/// `G` names a group of pieces that share a budget.
#[derive(Clone, Debug)]
pub(crate) struct Lattice<G> {
    pub(crate) shape: ShapeId,
    pub(crate) bloom: Bloom,
    pub(crate) table: Table<G>,
    /// The grams again, if the strides are 1 and the grams have always been few and not flat.
    pub(crate) direct: Option<Vec<DirectGram>>,
    /// No gram starts further right or further down in its pattern.
    pub(crate) reach: (usize, usize),
    /// The number of live pieces in each group that has any.
    pub(crate) groups: Vec<(G, usize)>,
    live: usize,
    /// The number of live pieces that would prefer a sparser lattice.
    prefer_sparser: usize,
    /// The grams of a bulk insertion that are not yet in the table.
    waiting: Vec<Gram>,
    purge: Purge,
}

/// A pass over the table that drops the grams of removed pieces, a little with each removal.
#[derive(Clone, Debug, Default)]
struct Purge {
    /// `None` between two passes.
    cursor: Option<PurgeCursor>,
    /// The pieces that were removed before this pass began. Its end sets their ids free.
    covered: Vec<PieceId>,
    /// Those that were removed since.
    later: Vec<PieceId>,
    /// The work that has been done beyond what removals have asked for.
    surplus: usize,
}

impl<G: Copy + Eq> Lattice<G> {
    pub(crate) fn new(shape: ShapeId, sampling: Sampling) -> Self {
        Self {
            shape,
            bloom: Bloom::new(sampling),
            table: Table::new(sampling != Sampling::Wide),
            direct: (shape.shape().residues() == 1).then(Vec::new),
            reach: (0, 0),
            groups: Vec::new(),
            live: 0,
            prefer_sparser: 0,
            waiting: Vec::new(),
            purge: Purge::default(),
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

    /// Adds a piece's gram for each residue, in amortised O(residues). After a bulk insertion,
    /// [`finish_bulk`](Self::finish_bulk) must come before any search or removal.
    pub(crate) fn insert(
        &mut self,
        id: PieceId,
        origins: &[(u16, u16)],
        hashes: &[u32],
        insertion: Insertion,
        pieces: &Pieces<impl Role<Group = G>>,
    ) {
        let grams = origins.iter().zip(hashes).map(|(&(x, y), &hash)| Gram {
            hash,
            entry: Entry { piece: id, x, y },
        });
        if insertion == Insertion::Bulk {
            if self.waiting.len() + hashes.len() > MIN_WAITING_GRAMS.max(self.table.len() / 8) {
                self.table.insert_all(&mut self.waiting, pieces);
                self.waiting.clear();
            }
            self.waiting.extend(grams);
        } else {
            // A separate loop lets the cache misses overlap.
            for &hash in hashes {
                self.table.prefetch(hash);
                self.bloom.insert(hash);
            }
            grams.for_each(|gram| self.table.insert(gram, pieces));
            self.refresh_bloom();
        }
        for &(x, y) in origins {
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

    /// Notes the only gram of a new piece, or that it cannot be sought by its cells.
    pub(crate) fn insert_direct(&mut self, gram: Option<DirectGram>) {
        match (&mut self.direct, gram) {
            (Some(grams), Some(gram)) if grams.len() < MAX_DIRECT_GRAMS => grams.push(gram),
            _ => self.direct = None,
        }
    }

    /// Makes the grams of a bulk insertion searchable. O(table).
    pub(crate) fn finish_bulk(&mut self, pieces: &Pieces<impl Role<Group = G>>) {
        if self.waiting.is_empty() {
            return;
        }
        self.table
            .insert_all(&mut std::mem::take(&mut self.waiting), pieces);
        self.table.shrink_to_fit();
        self.rebuild_bloom();
    }

    /// Removes a piece. Its grams stay in the table until a purge meets them. Amortised O(residues).
    pub(crate) fn remove(&mut self, id: PieceId, pieces: &mut Pieces<impl Role<Group = G>>) {
        let group = pieces[id].role.group();
        self.groups.retain_mut(|(known, count)| {
            *count -= usize::from(*known == group);
            *count > 0
        });
        self.live -= 1;
        self.prefer_sparser -= usize::from(pieces[id].prefers_sparser);
        pieces.remove(id);
        if let Some(grams) = &mut self.direct {
            grams.retain(|gram| gram.entry.piece != id);
        }
        self.purge.later.push(id);
        if self.is_empty() {
            // The whole table is about to be dropped.
            let Purge { covered, later, .. } = std::mem::take(&mut self.purge);
            return pieces.release(covered.into_iter().chain(later));
        }
        self.purge(PURGED_PER_REMOVED * self.shape.shape().residues(), pieces);
        self.refresh_bloom();
    }

    /// Purges about `work` entries, or until no removed piece is left.
    fn purge(&mut self, work: usize, pieces: &mut Pieces<impl Role<Group = G>>) {
        let purge = &mut self.purge;
        while purge.surplus < work && (purge.cursor.is_some() || !purge.later.is_empty()) {
            let cursor = purge.cursor.unwrap_or_else(|| {
                purge.covered = std::mem::take(&mut purge.later);
                PurgeCursor::default()
            });
            let (read, next) = self.table.purge_step(cursor, pieces);
            purge.surplus += read + PURGE_STEP_WORK;
            purge.cursor = next;
            if next.is_none() {
                pieces.release(std::mem::take(&mut purge.covered));
            }
        }
        purge.surplus = purge.surplus.saturating_sub(work);
    }

    fn refresh_bloom(&mut self) {
        let (changes, table) = (self.shape.shape().residues(), &self.table);
        (self.bloom).refresh(changes, table.len(), &|range| table.hashes(range));
    }

    fn rebuild_bloom(&mut self) {
        let table = &self.table;
        (self.bloom).rebuild(table.len(), &|range| table.hashes(range));
    }

    /// Drops the grams of all removed pieces, and gives back the room for more. O(table).
    pub(crate) fn shrink_to_fit(&mut self, pieces: &mut Pieces<impl Role<Group = G>>) {
        if self.waiting.is_empty() {
            // Starting again makes the pass cover every page, whether or not a piece was removed.
            self.purge.cursor = Some(PurgeCursor::default());
            self.purge(usize::MAX, pieces);
            self.table.shrink_to_fit();
            self.rebuild_bloom();
        } else {
            self.finish_bulk(pieces);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let direct = self.direct.iter().flatten().map(DirectGram::heap_bytes);
        direct.sum::<usize>()
            + self.direct.as_ref().map_or(0, vec_bytes)
            + self.bloom.heap_bytes()
            + self.table.heap_bytes()
            + vec_bytes(&self.groups)
            + vec_bytes(&self.purge.covered)
            + vec_bytes(&self.purge.later)
    }
}
