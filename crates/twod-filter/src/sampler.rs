//! The index of grams: adds pieces to lattices, and removes them.

use twod_approx::{Insertion, MAX_RELOCATED_PATTERNS, vec_bytes};
use twod_core::Slot;
use twod_grid::Symbol;

use crate::direct::DirectGram;
use crate::flatness::Flatness;
use crate::gram::hash_grams;
use crate::lattice::Lattice;
use crate::options::{Options, Sampling};
use crate::piece::{Piece, PieceId, Pieces, Role};
use crate::placement::{Placement, place};
use crate::select::GramSelector;
use crate::table::Entry;

/// Grams are drawn from this many of a pattern's first rows and columns, so that an offset fits 16 bits.
pub(crate) const MAX_SAMPLED_SIDE: usize = u16::MAX as usize;

// A gram takes about 7 bytes. A piece gets one for each so many of its cells.
/// With one-byte cells, which lets the 32² crops of `noise` take a lattice of 128 residues.
const CELLS_PER_GRAM_OF_BYTES: usize = 8;
/// With wider cells, which keeps the filter of `screen` smaller than its patterns.
const CELLS_PER_GRAM: usize = 16;
/// Beside a compressed store, which the filter of `screen` must not outweigh.
const CELLS_PER_FRUGAL_GRAM: usize = 128;
/// However small it is, a piece may usually have this many grams, which gives the 16² patterns of
/// `screen` a 4×4 lattice.
pub(crate) const MIN_GRAMS: usize = 16;
/// No piece has more grams than this many times its longer side, which is the papers' space bound.
const MAX_GRAMS_PER_SIDE: usize = 4;

/// Proposes places for pieces of patterns from samples of a text. It never compares cells.
#[derive(Clone, Debug)]
pub(crate) struct Sampler<R: Role> {
    pub(crate) options: Options,
    pub(crate) lattices: Vec<Lattice<R::Group>>,
    pub(crate) pieces: Pieces<R>,
    pub(crate) flatness: Flatness,
    /// The avoidable candidates per cell that pieces have accepted since a lattice was last opened.
    avoidable: f32,
}

impl<R: Role> Sampler<R> {
    pub(crate) fn new(options: Options) -> Self {
        Self {
            options,
            lattices: Vec::new(),
            pieces: Pieces::default(),
            flatness: Flatness::new(),
            avoidable: 0.0,
        }
    }

    /// Chooses a lattice and grams for a piece, which must have a fixed cell. It is allowed at least
    /// `min_grams`.
    pub(crate) fn place<T: Symbol>(
        &self,
        selector: &mut GramSelector<T>,
        min_grams: usize,
        insertion: Insertion,
    ) -> Placement {
        let (width, height) = selector.size();
        let cells_per_gram = match self.options.sampling {
            Sampling::Wide if size_of::<T>() == 1 => CELLS_PER_GRAM_OF_BYTES,
            Sampling::Wide => CELLS_PER_GRAM,
            Sampling::Frugal | Sampling::Off => CELLS_PER_FRUGAL_GRAM,
        };
        let max_residues = (width * height / cells_per_gram)
            .min(MAX_GRAMS_PER_SIDE * width.max(height))
            .max(min_grams);
        // A piece that moves ignores the open lattices, so that it never has to move again.
        let open = match insertion {
            Insertion::Relocation => &[][..],
            Insertion::Single | Insertion::Bulk => &self.lattices,
        };
        place(
            selector,
            max_residues,
            self.flatness,
            self.options.kernels,
            open,
            self.avoidable,
        )
        .expect("a gram of one cell fits any fixed cell")
    }

    /// Adds the chosen grams to their lattice, which it opens if need be.
    pub(crate) fn insert<T: Symbol>(
        &mut self,
        slot: Slot,
        role: R,
        selector: &GramSelector<T>,
        placement: Placement,
        insertion: Insertion,
    ) -> PieceId {
        let Placement {
            shape,
            selection,
            prefers_sparser,
        } = placement;
        let mut origins = selection.origins;
        let grams = selector.grams(shape.shape(), &origins);
        let chunk_bytes = shape.shape().stride_x * size_of::<T>();
        let mut hashes = hash_grams(
            self.options.kernels,
            shape.shape(),
            chunk_bytes,
            bytemuck::cast_slice(&grams),
        );
        for hash in &mut hashes {
            *hash &= self.options.hash_mask;
        }
        let (left, top) = selector.corner;
        for (x, y) in &mut origins {
            (*x, *y) = (left + *x, top + *y);
        }
        let id = self.pieces.insert(Piece {
            slot,
            role,
            shape,
            prefers_sparser,
        });
        let at = self
            .lattices
            .iter()
            .position(|lattice| lattice.shape == shape);
        let at = at.unwrap_or_else(|| {
            self.avoidable = 0.0;
            self.lattices
                .push(Lattice::new(shape, self.options.sampling));
            self.lattices.len() - 1
        });
        self.avoidable += selection.avoidable;
        self.lattices[at].insert(id, &origins, &hashes, insertion, &self.pieces);
        if let (Some(_), &[(x, y)]) = (&self.lattices[at].direct, &origins[..]) {
            let gram = DirectGram::new(Entry { piece: id, x, y }, shape.shape(), &grams);
            self.lattices[at].insert_direct(gram);
        }
        id
    }

    /// Removes a piece, and closes its lattice if that is then empty. Amortised O(residues).
    pub(crate) fn remove(&mut self, id: PieceId) {
        // Avoidable candidates are not tracked per piece, so a removal subtracts the mean.
        self.avoidable *= 1.0 - 1.0 / self.pieces.len().max(1) as f32;
        let shape = self.pieces[id].shape;
        self.lattices.retain_mut(|lattice| {
            if lattice.shape == shape {
                lattice.remove(id, &mut self.pieces);
            }
            !lattice.is_empty()
        });
    }

    /// The first few patterns on lattices that none of their pieces needs any more. Such a lattice
    /// closes once all have been moved. O(lattices) if there is none, and O(pieces) otherwise.
    pub(crate) fn stranded(&self) -> Vec<Slot> {
        let unneeded = self.lattices.iter().filter(|lattice| !lattice.is_needed());
        let shapes: Vec<_> = unneeded.map(|lattice| lattice.shape).collect();
        if shapes.is_empty() {
            return Vec::new();
        }
        let on_them = (self.pieces.live()).filter(|(_, piece)| shapes.contains(&piece.shape));
        let first = on_them.take(MAX_RELOCATED_PATTERNS);
        let mut slots: Vec<Slot> = first.map(|(_, piece)| piece.slot).collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Makes the pieces of a bulk insertion searchable.
    pub(crate) fn finish_bulk(&mut self) {
        for lattice in &mut self.lattices {
            lattice.finish_bulk(&self.pieces);
        }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        for lattice in &mut self.lattices {
            lattice.shrink_to_fit(&mut self.pieces);
        }
        self.lattices.shrink_to_fit();
        self.pieces.shrink_to_fit();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.lattices.iter().map(Lattice::heap_bytes).sum::<usize>()
            + vec_bytes(&self.lattices)
            + self.pieces.heap_bytes()
    }
}
