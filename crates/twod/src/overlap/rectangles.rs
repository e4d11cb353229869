//! Sets of rectangles that answer whether another overlaps them.

use std::collections::BTreeMap;

use twod_grid::Region;

/// Disjoint rectangles, by left column, for queries that come top row first. Those that end above a
/// query are forgotten, so the rest share no column.
#[derive(Debug, Default)]
pub(super) struct SweepLine(BTreeMap<usize, Region>);

impl SweepLine {
    /// Whether `region` overlaps none. Amortised O(log rectangles).
    #[inline]
    pub(super) fn is_free(&mut self, region: Region) -> bool {
        while let Some((&left, &kept)) = self.0.range(..region.right()).next_back() {
            if kept.right() <= region.x() {
                break;
            }
            if kept.bottom() > region.y() {
                return false;
            }
            self.0.remove(&left);
        }
        true
    }

    /// Adds the region that was just found to be free.
    #[inline]
    pub(super) fn insert(&mut self, region: Region) {
        self.0.insert(region.x(), region);
    }
}

/// Disjoint rectangles, for queries in any order.
///
/// A rectangle whose height is from 2^k to below 2^(k+1) is filed under k and the first of its rows
/// that is a multiple of 2^k. Rectangles that share a row share no column, so they sort by column.
#[derive(Debug, Default)]
pub(super) struct DisjointRectangles {
    /// By k, row and left column.
    filed: BTreeMap<(u32, usize, usize), Region>,
    /// Bit k is set if a rectangle is filed under k.
    classes: usize,
    /// The last to be added or hit. Among dense matches it usually answers the next query too.
    recent: Option<Region>,
}

impl DisjointRectangles {
    pub(super) fn insert(&mut self, region: Region) {
        let class = region.height().max(1).ilog2();
        let row = region.y().next_multiple_of(1 << class);
        self.filed.insert((class, row, region.x()), region);
        self.classes |= 1 << class;
        self.recent = Some(region);
    }

    pub(super) fn overlaps(&mut self, region: Region) -> bool {
        if self.recent.is_some_and(|recent| overlap(recent, region)) {
            return true;
        }
        let classes = usize::BITS - self.classes.leading_zeros();
        let mut classes = (0..classes).filter(|class| self.classes >> class & 1 == 1);
        let hit = classes.find_map(|class| self.find_in_class(class, region));
        self.recent = hit.or(self.recent);
        hit.is_some()
    }

    fn find_in_class(&self, class: u32, region: Region) -> Option<Region> {
        let step = 1 << class;
        let first = region.y().saturating_sub(2 * step).next_multiple_of(step);
        let rows = (first..region.bottom().saturating_add(step)).step_by(step);
        rows.into_iter().find_map(|row| {
            let left_of_end = self
                .filed
                .range((class, row, 0)..(class, row, region.right()));
            (left_of_end.rev().map(|(_, &filed)| filed))
                .take_while(|filed| filed.right() > region.x())
                .find(|&filed| overlap(filed, region))
        })
    }
}

fn overlap(a: Region, b: Region) -> bool {
    a.x() < b.right() && b.x() < a.right() && a.y() < b.bottom() && b.y() < a.bottom()
}

/// For each column, the top row of the rectangles that cover it. It stands for rectangles that may
/// overlap each other, each extended to the bottom of the text.
///
/// An entry gives the top row from its column up to the next entry's.
#[derive(Debug, Default)]
pub(super) struct Skyline(BTreeMap<usize, usize>);

impl Skyline {
    /// Whether a rectangle starts above the bottom of `region`, in one of its columns.
    pub(super) fn reaches(&self, region: Region) -> bool {
        self.tops(region).any(|top| top < region.bottom())
    }

    pub(super) fn raise(&mut self, region: Region) {
        if self.tops(region).all(|top| top <= region.y()) {
            return;
        }
        for edge in [region.right(), region.x()] {
            self.0.insert(edge, self.top_at(edge));
        }
        let mut before = region.x().checked_sub(1).map(|x| self.top_at(x));
        let repeats_the_last = |_: &usize, top: &mut usize| {
            *top = region.y().min(*top);
            before.replace(*top) == Some(*top)
        };
        let columns = region.x()..region.right();
        self.0.extract_if(columns, repeats_the_last).for_each(drop);
    }

    fn top_at(&self, x: usize) -> usize {
        self.0
            .range(..=x)
            .next_back()
            .map_or(usize::MAX, |(_, &top)| top)
    }

    /// The top rows over the columns of `region`.
    fn tops(&self, region: Region) -> impl Iterator<Item = usize> {
        let inside = self
            .0
            .range(region.x()..region.right())
            .map(|(_, &top)| top);
        std::iter::once(self.top_at(region.x())).chain(inside)
    }
}
