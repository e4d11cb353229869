//! Entering a pattern's grams in lanes, and taking them out.

use twod_core::{Matcher, Slot};
use twod_grid::{GridView, Region, Symbol};

use crate::filter::{Filter, Kept};
use crate::gram::hash_grams;
use crate::lane::Lane;
use crate::loose::Loose;
use crate::member::{Member, MemberId, Role};
use crate::options::Sampling;
use crate::placement::{Placement, place};
use crate::survey::Survey;

/// Grams are drawn from this many of a pattern's first rows and columns.
const SURVEYED_SIDE: usize = u16::MAX as usize;

/// How a pattern comes to be entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    Alone,
    /// Among so many that a full table doubles.
    InBulk,
    /// From a lane that is closing. It does not settle again for one that is open anyway.
    Moving,
}

impl<T: Symbol> Filter<T> {
    pub(crate) fn enter(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        arrival: Arrival,
    ) {
        self.kept[slot.index()] = match matcher.group(slot) {
            None => Kept::Loose(Box::new(self.enter_loose(slot, cells, fixed, arrival))),
            Some(_) if self.options.sampling == Sampling::Off => Kept::Nothing,
            Some(group) => {
                let surveyed = cells.crop(
                    Region::new(0, 0, SURVEYED_SIDE, SURVEYED_SIDE)
                        .clipped(cells.width(), cells.height()),
                );
                let mut survey = Survey::new(surveyed, &[], 0);
                let guard = survey.choose_guard();
                let placement = self
                    .place(&mut survey, arrival)
                    .expect("a one-cell gram fits any pattern");
                let role = Role::Exact { group, guard };
                Kept::Exact(self.enrol(slot, cells, role, &survey, placement, arrival))
            }
        };
    }

    fn enter_loose(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        arrival: Arrival,
    ) -> Loose<T> {
        let mut loose = Loose::new(cells, fixed, self.options.mismatches);
        let can_sample = loose.pieces() > self.options.mismatches
            && cells.width().max(cells.height()) <= SURVEYED_SIDE;
        let mut candidates = 0.0;
        for index in (0..loose.pieces()).take_while(|_| can_sample) {
            let (rows, holes) = loose.outline(index, cells.width());
            let strip = cells.crop(Region::new(0, rows.start, cells.width(), rows.len()));
            let mut survey = Survey::new(strip, &holes, rows.start);
            let placement = self
                .place(&mut survey, arrival)
                .expect("a piece has a fixed cell");
            candidates += placement.choice.candidates;
            if candidates > 1.0 {
                loose.members.drain(..).for_each(|id| self.dismiss(id));
                break;
            }
            let role = Role::Piece { index };
            loose
                .members
                .push(self.enrol(slot, cells, role, &survey, placement, arrival));
        }
        if loose.members.is_empty() {
            self.everywhere.push(slot);
        }
        loose.members.shrink_to_fit();
        loose
    }

    fn place(&self, survey: &mut Survey<T>, arrival: Arrival) -> Option<Placement> {
        let (width, height) = survey.size();
        // A gram takes about 18 bytes, and a pattern O(m) of them.
        let cells_a_gram = match self.options.sampling {
            Sampling::Wide if size_of::<T>() == 1 => 8,
            Sampling::Wide => 16,
            Sampling::Frugal | Sampling::Off => 128,
        };
        let max_residues = (width * height / cells_a_gram)
            .min(4 * width.max(height))
            .max(16);
        place(
            survey,
            max_residues,
            self.flatness,
            self.options.kernels,
            if arrival == Arrival::Moving {
                &[]
            } else {
                &self.lanes
            },
            self.regret,
        )
    }

    /// Puts the chosen grams in their lane.
    fn enrol(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        role: Role,
        survey: &Survey<T>,
        placement: Placement,
        arrival: Arrival,
    ) -> MemberId {
        let (shape, mut origins) = (placement.shape.shape(), placement.choice.origins);
        let grams = survey.grams(shape, &origins);
        let chunk_bytes = shape.stride_x * size_of::<T>();
        let mut hashes = hash_grams(
            self.options.kernels,
            shape,
            chunk_bytes,
            bytemuck::cast_slice(&grams),
        );
        hashes
            .iter_mut()
            .for_each(|hash| *hash &= self.options.hash_mask);
        let (left, top) = survey.corner;
        origins
            .iter_mut()
            .for_each(|(x, y)| (*x, *y) = (left + *x, top + *y));
        let id = self.members.insert(Member {
            slot,
            role,
            width: cells.width() as u32,
            height: cells.height() as u32,
            shape: placement.shape,
            guest: placement.guest,
        });
        let lane = self
            .lanes
            .iter()
            .position(|lane| lane.shape == placement.shape);
        self.regret = lane.map_or(0.0, |_| self.regret) + placement.choice.avoidable;
        let lane = lane.unwrap_or_else(|| {
            self.lanes.push(Lane::new(placement.shape));
            self.lanes.len() - 1
        });
        self.lanes[lane].insert(
            id,
            &origins,
            &hashes,
            arrival == Arrival::InBulk,
            &mut self.members,
        );
        id
    }

    pub(crate) fn withdraw(&mut self, slot: Slot) {
        match std::mem::replace(&mut self.kept[slot.index()], Kept::Nothing) {
            Kept::Nothing => {}
            Kept::Exact(id) => self.dismiss(id),
            Kept::Loose(loose) if loose.members.is_empty() => {
                self.everywhere.retain(|&other| other != slot)
            }
            Kept::Loose(loose) => loose.members.into_iter().for_each(|id| self.dismiss(id)),
        }
    }

    fn dismiss(&mut self, id: MemberId) {
        let shape = self.members[id].shape;
        self.lanes.retain_mut(|lane| {
            if lane.shape == shape {
                lane.remove(id, &mut self.members);
            }
            !lane.is_empty()
        });
    }
}
