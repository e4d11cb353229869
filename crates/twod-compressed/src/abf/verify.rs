//! Verifying compatible candidates against runs.
//!
//! All candidates of a band of blocks cover its last row of starts. One pass goes down from that row
//! and one goes up, so candidates only ever drop out. In a block, the leftmost and the rightmost
//! cover all that the others do and agree with them, so a run is tested against those two alone.
//!
//! A block is visited only at rows where the text under it changes. The rows between, stripes among
//! them, are settled in one step by asking whether the pattern repeats its row for as long. This
//! reads the runs of a column where there are candidates, and never builds the column form.

use std::ops::Range;

use twod_grid::{Grid, GridView, Region, RunGrid, RunRow, Symbol, gallop};

use super::{BlockSize, Field, Start};
use crate::order::{pair, sort_by_number};

/// The pattern in a form that compares any stretch of a row with a run in constant time.
#[derive(Debug)]
pub(super) struct Picture<T> {
    cells: Grid<T>,
    /// For each cell, the column after its run.
    run_ends: Box<[u32]>,
}

impl<T: Symbol> Picture<T> {
    pub(super) fn new(pattern: &RunGrid<T>) -> Self {
        let mut run_ends = Vec::with_capacity(pattern.width() * pattern.height());
        for y in 0..pattern.height() {
            for &end in pattern.row(y).ends {
                run_ends.resize(y * pattern.width() + end as usize, end);
            }
        }
        Self {
            cells: pattern.to_grid(),
            run_ends: run_ends.into(),
        }
    }

    pub(super) fn cells(&self) -> &Grid<T> {
        &self.cells
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(self.cells.cells()) + size_of_val(&*self.run_ends)
    }

    #[inline]
    fn is_flat(&self, y: usize, columns: Range<usize>, value: T) -> bool {
        let cell = y * self.cells.width() + columns.start;
        self.cells.cells()[cell] == value && self.run_ends[cell] as usize >= columns.end
    }
}

/// A rectangle of the pattern that is verified by itself.
#[derive(Debug)]
pub(super) struct Part {
    region: Region,
    /// For each of its rows, the first of the equal rows that lead up to it.
    repeats_from: Box<[u32]>,
}

impl Part {
    pub(super) fn new<T: Symbol>(pattern: GridView<'_, T>, region: Region) -> Self {
        let (cells, mut first) = (pattern.crop(region), 0);
        let first_equal = |y| {
            if y > 0 && cells.row(y) != cells.row(y - 1) {
                first = y as u32;
            }
            first
        };
        let repeats_from = (0..region.height()).map(first_equal).collect();
        Self {
            region,
            repeats_from,
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.repeats_from)
    }
}

/// Rules out exactly the candidates that do not hold `part`. A block is no larger than the part.
pub(super) fn verify<T: Symbol>(
    field: &mut Field<'_, T>,
    picture: &Picture<T>,
    part: &Part,
    block: BlockSize,
) {
    let copy = |(member, start): (u32, &Start)| Placement {
        left: start.x + part.region.x() as u32,
        top: start.y + part.region.y() as u32,
        band: block.band(*start),
        column: block.column(*start),
        member,
    };
    let mut placements: Vec<Placement> = (0..).zip(field.starts).map(copy).collect();
    sort_by_number(&mut placements, |placement| {
        pair(placement.band, placement.left)
    });
    let mut groups = Vec::new();
    for band in placements.chunk_by(|a, b| a.band == b.band) {
        let shared_row = band
            .iter()
            .fold(0, |last, placement| last.max(placement.top)) as usize;
        for downwards in [true, false] {
            let mut pass = Pass {
                field,
                picture,
                part,
                band,
                shared_row,
                downwards,
            };
            pass.run(&mut groups);
        }
    }
}

/// Where one candidate's part lies in the text.
#[derive(Clone, Copy)]
struct Placement {
    left: u32,
    top: u32,
    band: u32,
    column: u32,
    /// The place of the candidate in [`Field::starts`].
    member: u32,
}

/// The candidates of one block during a pass.
struct Group {
    /// The placements from the leftmost to the rightmost that are still in the pass.
    open: Range<usize>,
    /// The columns that it covered at first.
    span: Range<u32>,
    /// The step of its last visit.
    visited: usize,
}

/// A walk over the rows from `shared_row`, which is step 0.
struct Pass<'a, 'f, T: Symbol> {
    field: &'a mut Field<'f, T>,
    picture: &'a Picture<T>,
    part: &'a Part,
    /// Sorted from left to right.
    band: &'a [Placement],
    shared_row: usize,
    downwards: bool,
}

impl<T: Symbol> Pass<'_, '_, T> {
    fn run(&mut self, groups: &mut Vec<Group>) {
        groups.clear();
        let mut first = 0;
        for block in self.band.chunk_by(|a, b| a.column == b.column) {
            let span = block[0].left..block[block.len() - 1].left + self.part.region.width() as u32;
            groups.push(Group {
                open: first..first + block.len(),
                span,
                visited: 0,
            });
            first += block.len();
        }
        let text = self.field.text;
        let steps = self
            .band
            .iter()
            .fold(0, |most, &placement| most.max(self.reach(placement)));
        let mut closed = 0;
        let mut row = text.row(self.shared_row);
        for step in 0..steps {
            let before = std::mem::replace(&mut row, text.row(self.text_row(step)));
            if step > 0 && matches!((row.values, before.values), ([new], [old]) if new == old) {
                self.field.counters.verifications += 1;
                continue;
            }
            closed += if step == 0 || groups.len() <= row.len() + before.len() {
                self.visit_all(groups, step, row, &mut 0)
            } else {
                self.visit_changed(groups, step, row, before)
            };
            if 2 * closed > groups.len() {
                groups.retain(|group| !group.open.is_empty());
                closed = 0;
            }
            if groups.is_empty() {
                return;
            }
        }
        for group in groups {
            self.trim(group, steps);
        }
    }

    /// Visits the groups over which `row` differs from the row `before`. Returns how many closed.
    fn visit_changed(
        &mut self,
        groups: &mut [Group],
        step: usize,
        row: RunRow<'_, T>,
        before: RunRow<'_, T>,
    ) -> usize {
        self.field.counters.verifications += (row.len() + before.len()) as u64;
        let (mut next, mut finger, mut closed) = (0, 0, 0);
        for (change, _) in row.changes_from(before) {
            let first = gallop(groups, next, |group| group.span.end <= change.start);
            next = gallop(groups, first, |group| group.span.start < change.end);
            closed += self.visit_all(&mut groups[first..next], step, row, &mut finger);
        }
        closed
    }

    /// Tests the runs of `row`, from `finger` on, against each group. Returns how many closed.
    fn visit_all(
        &mut self,
        groups: &mut [Group],
        step: usize,
        row: RunRow<'_, T>,
        finger: &mut usize,
    ) -> usize {
        self.field.counters.verifications += groups.len() as u64;
        let mut closed = 0;
        for group in groups.iter_mut().filter(|group| !group.open.is_empty()) {
            *finger = row.run_from(*finger, group.span.start as usize);
            self.trim(group, step);
            group.visited = step;
            let mut run = *finger;
            while run < row.len()
                && row.start(run) < group.span.end as usize
                && !group.open.is_empty()
            {
                self.test_run(group, step, row.start(run)..row.end(run), row.values[run]);
                run += 1;
            }
            self.field.counters.verifications += (run - *finger) as u64;
            closed += usize::from(group.open.is_empty());
        }
        closed
    }

    /// Rules out candidates from both ends of the group until the ends agree with a run.
    #[inline]
    fn test_run(&mut self, group: &mut Group, step: usize, run: Range<usize>, value: T) {
        let (region, y) = (self.part.region, self.text_row(step));
        while !group.open.is_empty() {
            let differs = |placement: &Placement| {
                let left = placement.left as usize;
                let (from, to) = (run.start.max(left), run.end.min(left + region.width()));
                from < to && {
                    let columns = region.x() + from - left..region.x() + to - left;
                    !self
                        .picture
                        .is_flat(region.y() + y - placement.top as usize, columns, value)
                }
            };
            let ends = [self.band[group.open.start], self.band[group.open.end - 1]];
            let Some(loser) = ends.into_iter().find(differs) else {
                return;
            };
            self.field.alive[loser.member as usize] = false;
            self.trim(group, step);
        }
    }

    /// Narrows the group until both its ends are alive and cover the row of `step`.
    #[inline]
    fn trim(&mut self, group: &mut Group, step: usize) {
        let open = &mut group.open;
        while open.start < open.end && !self.goes_on(self.band[open.start], group.visited, step) {
            open.start += 1;
        }
        while open.start + 1 < open.end
            && !self.goes_on(self.band[open.end - 1], group.visited, step)
        {
            open.end -= 1;
        }
    }

    /// Whether a candidate is alive and covers the row of `step`. The text repeats its row from
    /// `visited` to before `step`, and a candidate that does not is ruled out.
    #[inline]
    fn goes_on(&mut self, placement: Placement, visited: usize, step: usize) -> bool {
        let reach = self.reach(placement);
        let skipped_to = step.min(reach);
        if skipped_to > visited + 1 {
            let first_equal =
                |step| self.part.repeats_from[self.text_row(step) - placement.top as usize];
            if first_equal(visited) != first_equal(skipped_to - 1) {
                self.field.alive[placement.member as usize] = false;
            }
        }
        step < reach && self.field.alive[placement.member as usize]
    }

    /// The number of steps that a candidate covers.
    #[inline]
    fn reach(&self, placement: Placement) -> usize {
        let above = self.shared_row - placement.top as usize;
        if self.downwards {
            self.part.region.height() - above
        } else {
            above + 1
        }
    }

    #[inline]
    fn text_row(&self, step: usize) -> usize {
        if self.downwards {
            self.shared_row + step
        } else {
            self.shared_row - step
        }
    }
}
