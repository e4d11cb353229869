//! The filter's patterns: entering, removing and accounting for them.

use std::collections::BTreeMap;

use twod_core::{Matcher, Slot};
use twod_grid::{Grid, GridView, Region, Symbol};

use crate::flatness::Flatness;
use crate::gram::hash_grams;
use crate::kernels::Kernels;
use crate::lane::Lane;
use crate::loose::Loose;
use crate::member::{Member, MemberId, Members, Role};
use crate::placement::{Placement, place};
use crate::survey::Survey;
use crate::vec_bytes;

/// Grams are drawn from this many of a pattern's first rows and columns.
const SURVEYED_SIDE: usize = u16::MAX as usize;

/// How much memory the filter may spend to skip text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// Up to about a byte for each pattern cell.
    #[default]
    Wide,
    /// About 16 grams a pattern, to go with a compressed store.
    Frugal,
    /// Exact patterns are left to the linear engines.
    Off,
}

/// The settings of a [`Filter`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Options {
    /// How sparsely the text may be probed.
    pub sampling: Sampling,
    /// The cells in which any occurrence may differ from its pattern.
    pub mismatches: u32,
    /// The instructions to use.
    pub kernels: Kernels,
    /// The work, in about nanoseconds for each cell of a patch of text, that a group's candidates may
    /// take before its linear engine is given the patch.
    #[doc(hidden)]
    pub budget: f32,
    /// The bits of a gram's hash that count. Tests clear most of them to force collisions.
    #[doc(hidden)]
    pub hash_mask: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sampling: Sampling::Wide,
            mismatches: 0,
            kernels: Kernels::detect(),
            budget: 2.0,
            hash_mask: u32::MAX,
        }
    }
}

/// What the filter keeps for a slot.
#[derive(Clone, Debug)]
pub(crate) enum Kept<T> {
    /// The slot is vacant, or its pattern is not sampled.
    Nothing,
    Exact(MemberId),
    Loose(Box<Loose<T>>),
}

/// Proposes places for the patterns of a [`Matcher`] from samples of the text, and checks them.
#[derive(Clone, Debug)]
pub struct Filter<T> {
    pub(crate) options: Options,
    pub(crate) lanes: Vec<Lane>,
    pub(crate) members: Members,
    pub(crate) kept: Vec<Kept<T>>,
    /// Loose patterns that sampling would not help.
    pub(crate) everywhere: Vec<Slot>,
    flatness: Flatness,
    /// The avoidable candidates for each cell that were taken on since a lane was last opened.
    regret: f32,
    /// The number of patterns of each width, and of each height.
    widths: BTreeMap<usize, usize>,
    heights: BTreeMap<usize, usize>,
}

impl<T: Symbol> Filter<T> {
    /// A filter with no pattern.
    pub fn new(options: Options) -> Self {
        Self {
            options,
            lanes: Vec::new(),
            members: Members::default(),
            kept: Vec::new(),
            everywhere: Vec::new(),
            flatness: Flatness::new(),
            regret: 0.0,
            widths: BTreeMap::new(),
            heights: BTreeMap::new(),
        }
    }

    /// The settings that it was made with.
    pub fn options(&self) -> Options {
        self.options
    }

    /// The greatest width and the greatest height of any pattern.
    pub fn extent(&self) -> (usize, usize) {
        let greatest =
            |sides: &BTreeMap<usize, usize>| sides.keys().next_back().copied().unwrap_or(0);
        (greatest(&self.widths), greatest(&self.heights))
    }

    /// Learns from a pattern what texts are like, which guides the choice of grams for the patterns
    /// entered after it. It changes no result. O(cells).
    pub fn observe(&mut self, cells: GridView<'_, T>, fixed: Option<GridView<'_, bool>>) {
        self.flatness.observe(cells, fixed);
    }

    /// Enters the pattern that `matcher` holds in `slot`, whose `cells` are given again to spare
    /// decoding them. Amortised O(cells). Entering small patterns first opens the fewest lanes.
    ///
    /// A pattern with a mask of `fixed` cells, and any pattern if mismatches are allowed, must be
    /// in no group of the matcher; every other pattern must be in one.
    pub fn insert(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
    ) {
        *self.widths.entry(cells.width()).or_default() += 1;
        *self.heights.entry(cells.height()).or_default() += 1;
        if self.kept.len() <= slot.index() {
            self.kept.resize(slot.index() + 1, Kept::Nothing);
        }
        self.enter(matcher, slot, cells, fixed, true);
    }

    /// Forgets the pattern in `slot`, which `matcher` must still hold.
    ///
    /// Amortised O(cells): a lane is purged when a fifth of it is dead, and the patterns that only
    /// shared a lane move, once in their life, when the last one that needed it goes.
    pub fn remove(&mut self, matcher: &impl Matcher<T>, slot: Slot) {
        let (width, height) = matcher.size(slot);
        for (sides, side) in [(&mut self.widths, width), (&mut self.heights, height)] {
            let count = sides.entry(side).or_default();
            *count -= 1;
            if *count == 0 {
                sides.remove(&side);
            }
        }
        // Which pattern brought what is not kept, so each that leaves takes an equal share.
        self.regret *= 1.0 - 1.0 / self.members.len().max(1) as f32;
        self.withdraw(slot);
        while let Some(lane) = self.lanes.iter().find(|lane| !lane.is_wanted()) {
            let members = self.members.as_slice().iter();
            let guests =
                members.filter(|member| member.shape == lane.shape && !member.is_removed());
            let mut slots: Vec<Slot> = guests.map(|member| member.slot).collect();
            slots.sort_unstable();
            slots.dedup();
            for slot in slots {
                let (cells, fixed) = (matcher.pattern(slot), self.mask(matcher, slot));
                self.withdraw(slot);
                self.enter(
                    matcher,
                    slot,
                    cells.view(),
                    fixed.as_ref().map(Grid::view),
                    false,
                );
            }
        }
    }

    /// The fixed cells of the pattern in `slot`, if it has wildcards.
    pub fn mask(&self, matcher: &impl Matcher<T>, slot: Slot) -> Option<Grid<bool>> {
        let (width, height) = matcher.size(slot);
        let mask = self.loose(slot)?.mask(width, height);
        mask.cells().contains(&false).then_some(mask)
    }

    /// Gives back the room that was kept for more patterns.
    pub fn shrink_to_fit(&mut self) {
        self.lanes
            .iter_mut()
            .for_each(|lane| lane.shrink_to_fit(&mut self.members));
        self.members.shrink_to_fit();
        self.kept.shrink_to_fit();
    }

    /// The heap that the filter keeps. O(patterns).
    pub fn heap_bytes(&self) -> usize {
        // A map's node has room for 11 pairs, and is at least half full.
        let map_bytes = |map: &BTreeMap<usize, usize>| map.len().div_ceil(8) * 192;
        let loose = self.kept.iter().map(|kept| match kept {
            Kept::Loose(loose) => loose.heap_bytes(),
            Kept::Nothing | Kept::Exact(_) => 0,
        });
        self.lanes
            .iter()
            .map(Lane::heap_bytes)
            .chain(loose)
            .sum::<usize>()
            + vec_bytes(&self.lanes)
            + self.members.heap_bytes()
            + vec_bytes(&self.kept)
            + vec_bytes(&self.everywhere)
            + map_bytes(&self.widths)
            + map_bytes(&self.heights)
    }

    #[inline]
    pub(crate) fn loose(&self, slot: Slot) -> Option<&Loose<T>> {
        match &self.kept[slot.index()] {
            Kept::Loose(loose) => Some(loose),
            Kept::Nothing | Kept::Exact(_) => None,
        }
    }

    /// With `sharing`, the pattern may settle for a lane that is open anyway.
    fn enter(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        sharing: bool,
    ) {
        self.kept[slot.index()] = match matcher.group(slot) {
            None => Kept::Loose(Box::new(self.enter_loose(slot, cells, fixed, sharing))),
            Some(_) if self.options.sampling == Sampling::Off => Kept::Nothing,
            Some(group) => {
                let surveyed = cells.crop(
                    Region::new(0, 0, SURVEYED_SIDE, SURVEYED_SIDE)
                        .clipped(cells.width(), cells.height()),
                );
                let mut survey = Survey::new(surveyed, &[], 0);
                let guard = survey.choose_guard();
                let placement = self
                    .place(&mut survey, sharing)
                    .expect("a one-cell gram fits any pattern");
                let role = Role::Exact { group, guard };
                Kept::Exact(self.enrol(slot, cells, role, &survey, placement))
            }
        };
    }

    fn enter_loose(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        sharing: bool,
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
                .place(&mut survey, sharing)
                .expect("a piece has a fixed cell");
            candidates += placement.choice.candidates;
            if candidates > 1.0 {
                loose.members.drain(..).for_each(|id| self.dismiss(id));
                break;
            }
            let role = Role::Piece { index };
            loose
                .members
                .push(self.enrol(slot, cells, role, &survey, placement));
        }
        if loose.members.is_empty() {
            self.everywhere.push(slot);
        }
        loose.members.shrink_to_fit();
        loose
    }

    fn place(&self, survey: &mut Survey<T>, sharing: bool) -> Option<Placement> {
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
            if sharing { &self.lanes } else { &[] },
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
        self.lanes[lane].insert(id, &origins, &hashes, &mut self.members);
        id
    }

    fn withdraw(&mut self, slot: Slot) {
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
