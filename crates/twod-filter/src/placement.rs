//! Chooses a piece's lattice, by weighing the cost of a pass against that of false candidates.

use smallvec::SmallVec;
use twod_approx::kernels::Kernels;
use twod_grid::Symbol;

use crate::flatness::Flatness;
use crate::lattice::Lattice;
use crate::select::{GramSelector, Selection};
use crate::shape::{OVERFLOW_SHAPE, SHAPE_COUNT, ShapeId};

/// The time to reject a false candidate, as on `glyphs`.
const NANOS_PER_CANDIDATE: f32 = 12.0;
/// A piece pays this share of the pass of a lattice that it would open, since others are likely to
/// join it, as in `mixed`.
const NEW_LATTICE_SHARE: f32 = 1.0 / 2.0;
/// It pays at least this share, however much earlier pieces would have gained. So a few flat grams
/// in `screen` do not open a second lattice.
const MIN_NEW_LATTICE_SHARE: f32 = 1.0 / 32.0;
/// It pays this share of a pass that is made anyway. That is just enough to keep the large patterns
/// of `screen-tiny` on the sparser of two lattices.
const OPEN_LATTICE_SHARE: f32 = 1.0 / 512.0;

/// A piece's lattice and its grams there.
#[derive(Debug)]
pub(crate) struct Placement {
    pub(crate) shape: ShapeId,
    pub(crate) selection: Selection,
    /// Whether a sparser lattice might have won if this one had not been open already.
    pub(crate) prefers_sparser: bool,
}

/// The cheapest placement among the shapes of at most `max_residues`, given the open `lattices`, or
/// `None` if the piece has no fixed cell.
///
/// `avoidable` is the number of candidates per cell that earlier pieces accepted instead of opening
/// a lattice. As their cost nears that of a pass, a new lattice gets cheaper.
pub(crate) fn place<T: Symbol, G: Copy + Eq>(
    selector: &mut GramSelector<T>,
    max_residues: usize,
    flatness: Flatness,
    kernels: Kernels,
    lattices: &[Lattice<G>],
    avoidable: f32,
) -> Option<Placement> {
    let pass = |id: ShapeId| id.shape().pass_cost(size_of::<T>());
    // A lattice that no piece needs is closing, so it counts for nothing.
    let open = || lattices.iter().filter(|lattice| lattice.is_needed());
    let is_open = |id: ShapeId| open().any(|lattice| lattice.shape == id);
    // Beside a dense lattice, a sparse one adds little time and has far more selective grams.
    let has_dense = open().any(|lattice| !lattice.shape.shape().is_sparse());
    let has_sparse = open().any(|lattice| lattice.shape.shape().is_sparse());
    let has_overloaded = open().any(Lattice::is_overloaded);
    let charge = |id: ShapeId| {
        let is_free = is_open(id)
            || (has_dense && !has_sparse && id.shape().is_sparse())
            || (has_overloaded && id.shape() == OVERFLOW_SHAPE);
        if is_free {
            return pass(id) * OPEN_LATTICE_SHARE;
        }
        (NEW_LATTICE_SHARE * (pass(id) - NANOS_PER_CANDIDATE * avoidable))
            .max(pass(id) * MIN_NEW_LATTICE_SHARE)
    };
    let (width, height) = selector.size();
    let suits =
        |id: &ShapeId| id.shape().fits(width, height) && id.shape().residues() <= max_residues;
    let mut shapes: SmallVec<[_; SHAPE_COUNT]> = SmallVec::new();
    let mut sparsest = f32::MAX;
    for id in ShapeId::all().filter(suits) {
        let crowding = NANOS_PER_CANDIDATE * selector.peer_candidates(id.shape());
        shapes.push((id, charge(id) + NEW_LATTICE_SHARE * crowding));
        sparsest = sparsest.min(pass(id) + crowding);
    }

    let (mut best, mut best_cost) = (None, f32::MAX);
    // The cheapest pass is tried first. Seldom are more than two tried, so the list is not sorted.
    while let Some(at) = (0..shapes.len()).min_by(|&a, &b| shapes[a].1.total_cmp(&shapes[b].1))
        && shapes[at].1 < best_cost
    {
        let (shape, charge) = shapes.remove(at);
        let Some(selection) = selector.choose(shape.shape(), flatness, kernels) else {
            continue;
        };
        let cost = charge + NANOS_PER_CANDIDATE * selection.candidates;
        if cost < best_cost {
            let prefers_sparser = is_open(shape) && pass(shape) > sparsest;
            (best, best_cost) = (
                Some(Placement {
                    shape,
                    selection,
                    prefers_sparser,
                }),
                cost,
            );
        }
    }
    best
}
