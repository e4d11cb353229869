//! Chooses a pattern's lane, by weighing the cost of a pass against that of false candidates.

use smallvec::SmallVec;
use twod_grid::Symbol;

use crate::flatness::Flatness;
use crate::kernels::Kernels;
use crate::lane::Lane;
use crate::shape::{RELIEF, SHAPE_COUNT, ShapeId};
use crate::survey::{Choice, Survey};

/// Nanoseconds to turn down a false candidate.
const CANDIDATE_COST: f32 = 12.0;
/// A pattern is charged this share of a pass that it would add, since others are likely to join it.
const NEW_LANE_SHARE: f32 = 1.0 / 2.0;
/// It is never charged less than this, however much earlier patterns would have gained.
const LEAST_NEW_LANE_SHARE: f32 = 1.0 / 32.0;
/// And this share of a pass that is made anyway: just enough to prefer the sparser of two lattices.
const OPEN_LANE_SHARE: f32 = 1.0 / 512.0;

#[derive(Debug)]
pub(crate) struct Placement {
    pub(crate) shape: ShapeId,
    pub(crate) choice: Choice,
    /// Whether a sparser lattice might have won, had this one not been open.
    pub(crate) guest: bool,
}

/// The cheapest place among shapes of at most `max_residues`, given the `open` lanes, or `None` if
/// the survey is all holes. `regret` is the candidates for each cell that earlier patterns took on
/// rather than open a lane: as their cost nears that of a pass, a new lane gets cheaper.
pub(crate) fn place<T: Symbol>(
    survey: &mut Survey<T>,
    max_residues: usize,
    flatness: Flatness,
    kernels: Kernels,
    open: &[Lane],
    regret: f32,
) -> Option<Placement> {
    let pass = |id: ShapeId| id.shape().pass_cost(size_of::<T>());
    let is_open = |id: ShapeId| open.iter().any(|lane| lane.shape == id);
    // Beside a dense lattice a roomy one adds little, and saves the patterns from its weak grams.
    let has_dense = open.iter().any(|lane| !lane.shape.shape().is_roomy());
    let has_roomy = open.iter().any(|lane| lane.shape.shape().is_roomy());
    let has_crowd = open.iter().any(Lane::is_crowded);
    let charge = |id: ShapeId| {
        let is_free = is_open(id)
            || (has_dense && !has_roomy && id.shape().is_roomy())
            || (has_crowd && id.shape() == RELIEF);
        if is_free {
            return pass(id) * OPEN_LANE_SHARE;
        }
        (NEW_LANE_SHARE * (pass(id) - CANDIDATE_COST * regret)).max(pass(id) * LEAST_NEW_LANE_SHARE)
    };
    let (width, height) = survey.size();
    let suits =
        |id: &ShapeId| id.shape().fits(width, height) && id.shape().residues() <= max_residues;
    let mut shapes: SmallVec<[_; SHAPE_COUNT]> = SmallVec::new();
    let mut sparsest = f32::MAX;
    for id in ShapeId::all().filter(suits) {
        shapes.push((id, charge(id)));
        sparsest = sparsest.min(pass(id));
    }

    let (mut best, mut best_cost) = (None, f32::MAX);
    // Cheapest first. Seldom more than two are tried, so they are not sorted.
    while let Some(at) = (0..shapes.len()).min_by(|&a, &b| shapes[a].1.total_cmp(&shapes[b].1))
        && shapes[at].1 < best_cost
    {
        let (shape, charge) = shapes.remove(at);
        let Some(choice) = survey.choose(shape.shape(), flatness, kernels) else {
            continue;
        };
        let cost = charge + CANDIDATE_COST * choice.candidates;
        if cost < best_cost {
            let guest = is_open(shape) && pass(shape) > sparsest;
            (best, best_cost) = (
                Some(Placement {
                    shape,
                    choice,
                    guest,
                }),
                cost,
            );
        }
    }
    best
}
