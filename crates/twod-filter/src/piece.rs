//! The pieces whose grams are indexed. An exact pattern is one piece, and a pattern that may have K
//! mismatches is K + 1.

use std::collections::BTreeSet;
use std::fmt::Debug;

use twod_approx::{trim_end, vec_bytes};
use twod_core::Slot;

use crate::shape::ShapeId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PieceId(pub(crate) u32);

impl PieceId {
    /// No piece has this id.
    pub(crate) const NONE: Self = Self(u32::MAX);
}

/// What the user of a sampler keeps with each piece.
pub(crate) trait Role: Copy + Debug {
    /// Names the pieces that share a budget.
    type Group: Copy + Eq + Debug;

    fn group(&self) -> Self::Group;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Piece<R> {
    /// The pattern that it is part of.
    pub(crate) slot: Slot,
    pub(crate) role: R,
    /// The shape of its lattice.
    pub(crate) shape: ShapeId,
    /// Whether it took that lattice only because the lattice was already open.
    pub(crate) prefers_sparser: bool,
}

/// The pieces, by id. A removed piece keeps its id until its lattice has purged its grams.
#[derive(Clone, Debug)]
pub(crate) struct Pieces<R> {
    all: Vec<Piece<R>>,
    /// It is kept apart from `all`, so that a purge, which reads it at random, finds it in the cache.
    is_live: Vec<bool>,
    /// The ids that no table mentions any more. The lowest is used first, so that `all` can shrink.
    free: BTreeSet<PieceId>,
}

impl<R> Default for Pieces<R> {
    fn default() -> Self {
        Self {
            all: Vec::new(),
            is_live: Vec::new(),
            free: BTreeSet::new(),
        }
    }
}

impl<R> Pieces<R> {
    pub(crate) fn insert(&mut self, piece: Piece<R>) -> PieceId {
        if let Some(id) = self.free.pop_first() {
            self.all[id.0 as usize] = piece;
            self.is_live[id.0 as usize] = true;
            return id;
        }
        self.all.push(piece);
        self.is_live.push(true);
        PieceId(self.all.len() as u32 - 1)
    }

    pub(crate) fn reserve(&mut self, more: usize) {
        self.all.reserve(more);
        self.is_live.reserve(more);
    }

    pub(crate) fn remove(&mut self, id: PieceId) {
        self.is_live[id.0 as usize] = false;
    }

    #[inline]
    pub(crate) fn is_live(&self, id: PieceId) -> bool {
        self.is_live[id.0 as usize]
    }

    /// The piece, unless it has been removed.
    #[inline]
    pub(crate) fn get(&self, id: PieceId) -> Option<&Piece<R>> {
        self.is_live(id).then(|| &self[id])
    }

    #[inline]
    pub(crate) fn prefetch(&self, id: PieceId) {
        twod_approx::kernels::prefetch(&self.all, id.0 as usize);
    }

    pub(crate) fn live(&self) -> impl Iterator<Item = (PieceId, &Piece<R>)> {
        let all = (0..).map(PieceId).zip(&self.all).zip(&self.is_live);
        all.filter_map(|(piece, is_live)| is_live.then_some(piece))
    }

    /// Lets the ids of purged pieces be used again.
    pub(crate) fn release(&mut self, ids: impl IntoIterator<Item = PieceId>) {
        self.free.extend(ids);
        while (self.free.last()).is_some_and(|id| id.0 as usize + 1 == self.all.len()) {
            self.free.pop_last();
            self.all.pop();
            self.is_live.pop();
        }
        trim_end(&mut self.all, |_| false);
        trim_end(&mut self.is_live, |_| false);
    }

    /// The number of pieces that some table mentions.
    pub(crate) fn len(&self) -> usize {
        self.all.len() - self.free.len()
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.all.shrink_to_fit();
        self.is_live.shrink_to_fit();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        // The nodes of a set are about half full.
        let free = 2 * self.free.len() * size_of::<PieceId>();
        vec_bytes(&self.all) + vec_bytes(&self.is_live) + free
    }
}

impl<R> std::ops::Index<PieceId> for Pieces<R> {
    type Output = Piece<R>;

    #[inline]
    fn index(&self, id: PieceId) -> &Piece<R> {
        &self.all[id.0 as usize]
    }
}
