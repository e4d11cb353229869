//! The filter and its calls for adding and removing patterns.

use std::collections::BTreeMap;

use twod_core::{Matcher, Slot};
use twod_grid::{Grid, GridView, Symbol};

use crate::enrol::Arrival;
use crate::flatness::Flatness;
use crate::lane::Lane;
use crate::loose::Loose;
use crate::member::{MemberId, Members};
use crate::options::Options;
use crate::vec_bytes;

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
    pub(crate) flatness: Flatness,
    /// The avoidable candidates for each cell that were taken on since a lane was last opened.
    pub(crate) regret: f32,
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
    /// [only stored](twod_core::Pattern::stored) by the matcher, and every other searched for.
    pub fn insert(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
    ) {
        self.admit(matcher, slot, cells, fixed, Arrival::Alone);
    }

    /// Enters `patterns` in their order. If they are most of all, the tables grow in large steps,
    /// and end with the usual room for updates only if `keeps_room`.
    #[doc(hidden)]
    pub fn insert_many<'p>(
        &mut self,
        matcher: &impl Matcher<T>,
        patterns: impl ExactSizeIterator<Item = (Slot, GridView<'p, T>, Option<GridView<'p, bool>>)>,
        keeps_room: bool,
    ) {
        let arrival = match patterns.len() > self.members.len() {
            true => Arrival::InBulk,
            false => Arrival::Alone,
        };
        for (slot, cells, fixed) in patterns {
            self.admit(matcher, slot, cells, fixed, arrival);
        }
        if !keeps_room {
            self.shrink_to_fit();
        } else if arrival == Arrival::InBulk {
            for lane in &mut self.lanes {
                lane.refit(0, &mut self.members);
            }
        }
    }

    fn admit(
        &mut self,
        matcher: &impl Matcher<T>,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
        arrival: Arrival,
    ) {
        *self.widths.entry(cells.width()).or_default() += 1;
        *self.heights.entry(cells.height()).or_default() += 1;
        if self.kept.len() <= slot.index() {
            self.kept.resize(slot.index() + 1, Kept::Nothing);
        }
        self.enter(matcher, slot, cells, fixed, arrival);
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
                    Arrival::Moving,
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
}
