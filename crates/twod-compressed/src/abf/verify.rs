//! Verifying compatible candidates against runs.
//!
//! All candidates of a band of blocks cover its last row of starts. One pass goes down from that row
//! and one goes up, so candidates only ever drop out. In a block, the leftmost and the rightmost
//! cover all that the others do and agree with them, so a run is tested against those two alone.
//!
//! A block is visited only at rows where the text under it has a seam. For the rows between, one
//! look-up tells whether the pattern has no seam either. [`Stripes`] says how their colours are checked.

use std::ops::Range;

use twod_grid::{Grid, Region, RunRow, Symbol, gallop};

use super::first_column::FirstColumn;
use super::{BlockSize, Field, Member, Start};
use crate::order::{pair, sort_by_number};

/// The pattern in a form that compares any stretch of a row with a run in constant time.
#[derive(Debug)]
pub(super) struct Picture<T> {
    cells: Grid<T>,
    /// For each cell, the column after its run.
    run_ends: Box<[u32]>,
}

impl<T: Symbol> Picture<T> {
    pub(super) fn new(cells: Grid<T>) -> Self {
        let mut run_ends = Vec::with_capacity(cells.cells().len());
        for row in cells.view().rows() {
            let mut end = 0;
            for run in row.chunk_by(T::eq) {
                end += run.len() as u32;
                run_ends.resize(run_ends.len() + run.len(), end);
            }
        }
        let run_ends = run_ends.into();
        Self { cells, run_ends }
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

/// The rows of a part that have no seam.
#[derive(Debug)]
enum Stripes {
    None,
    /// All have the colour of this row of the pattern, as a blank border does. A block is also visited
    /// where the text under it is all of another colour, which happens once, since it rules out every
    /// candidate on that row.
    OneColour(usize),
    /// A sweep checks their colours after the passes.
    Mixed(Box<FirstColumn>),
}

/// A rectangle of the pattern that is verified by itself.
#[derive(Debug)]
pub(super) struct Part {
    region: Region,
    /// For each `y` up to its height, how many of its first `y` rows have a seam.
    seamed_rows: Box<[u32]>,
    stripes: Stripes,
}

impl Part {
    pub(super) fn new<T: Symbol>(picture: &Picture<T>, region: Region) -> Self {
        let colour = |y: u32| picture.cells.row(region.y() + y as usize)[region.x()];
        let (mut seamed_rows, mut stripes) = (vec![0], Vec::new());
        for y in 0..region.height() as u32 {
            let columns = region.x()..region.right();
            if picture.is_flat(region.y() + y as usize, columns, colour(y)) {
                stripes.push(y);
            }
            seamed_rows.push(y + 1 - stripes.len() as u32);
        }
        let stripes = match stripes[..] {
            [] => Stripes::None,
            [first, ..] if stripes.iter().all(|&y| colour(y) == colour(first)) => {
                Stripes::OneColour(region.y() + first as usize)
            }
            _ => {
                let column = FirstColumn::new(&picture.cells, region, stripes.into());
                Stripes::Mixed(Box::new(column))
            }
        };
        Self {
            region,
            seamed_rows: seamed_rows.into(),
            stripes,
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let column = match &self.stripes {
            Stripes::Mixed(column) => size_of_val(&**column) + column.heap_bytes(),
            Stripes::None | Stripes::OneColour(_) => 0,
        };
        size_of_val(&*self.seamed_rows) + column
    }
}

/// Rules out exactly the candidates that do not hold `part`. A block is no larger than the part.
pub(super) fn verify<T: Symbol>(
    field: &mut Field<'_, T>,
    picture: &Picture<T>,
    part: &Part,
    block: BlockSize,
) {
    let copy = |(member, start): (Member, &Start)| Placement {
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
    let stripe_colour = match part.stripes {
        Stripes::OneColour(y) => Some(picture.cells.row(y)[part.region.x()]),
        Stripes::None | Stripes::Mixed(_) => None,
    };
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
                stripe_colour,
                band,
                shared_row,
                downwards,
            };
            pass.run(&mut groups);
        }
    }
    if let Stripes::Mixed(column) = &part.stripes {
        column.verify(field, &picture.cells);
    }
}

/// Where one candidate's part lies in the text.
#[derive(Clone, Copy)]
struct Placement {
    left: u32,
    top: u32,
    band: u32,
    column: u32,
    member: Member,
}

/// The candidates of one block during a pass.
struct Group {
    /// The placements from the leftmost to the rightmost that are still in the pass.
    open: Range<usize>,
    /// The columns that it covered at first.
    span: Range<u32>,
    /// The step after its last visit. The text under it has had no seam since.
    flat_from: usize,
}

/// A walk over the rows from `shared_row`, which is step 0.
struct Pass<'a, 'f, T: Symbol> {
    field: &'a mut Field<'f, T>,
    picture: &'a Picture<T>,
    part: &'a Part,
    /// The colour of [`Stripes::OneColour`].
    stripe_colour: Option<T>,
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
                flat_from: 0,
            });
            first += block.len();
        }
        let text = self.field.text;
        let steps = self
            .band
            .iter()
            .fold(0, |most, &placement| most.max(self.reach(placement)));
        let mut closed = 0;
        self.field.counters.verifications += steps as u64;
        for step in 0..steps {
            let row = text.row(self.text_row(step));
            if matches!(*row.values, [colour] if self.may_skip(colour)) {
                continue;
            }
            closed += self.visit_groups(groups, step, row);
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

    /// Whether a group needs no visit where the text under it is all of `colour`.
    #[inline]
    fn may_skip(&self, colour: T) -> bool {
        self.stripe_colour.is_none_or(|own| own == colour)
    }

    /// Tests the runs of `row` against each group that needs it. Returns how many closed groups it
    /// met or made, which pay for dropping them.
    fn visit_groups(&mut self, groups: &mut [Group], step: usize, row: RunRow<'_, T>) -> usize {
        let (mut next, mut first_run, mut closed) = (0, 0, 0);
        while let Some(group) = groups.get_mut(next) {
            self.field.counters.verifications += 1;
            next += 1;
            first_run = row.run_from(first_run, group.span.start as usize);
            let seam = row.ends[first_run];
            if seam >= group.span.end && self.may_skip(row.values[first_run]) {
                next = gallop(groups, next, |group| group.span.end <= seam);
            } else {
                self.visit(group, step, row, first_run);
                closed += usize::from(group.open.is_empty());
            }
        }
        closed
    }

    /// Tests the runs under a group, of which `first_run` is the first.
    #[inline]
    fn visit(&mut self, group: &mut Group, step: usize, row: RunRow<'_, T>, first_run: usize) {
        self.trim(group, step);
        group.flat_from = step + 1;
        let mut run = first_run;
        while run < row.len() && row.start(run) < group.span.end as usize && !group.open.is_empty()
        {
            self.test_run(group, step, row.start(run)..row.end(run), row.values[run]);
            run += 1;
        }
        self.field.counters.verifications += (run - first_run) as u64;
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
        while open.start < open.end && !self.goes_on(self.band[open.start], group.flat_from, step) {
            open.start += 1;
        }
        while open.start + 1 < open.end
            && !self.goes_on(self.band[open.end - 1], group.flat_from, step)
        {
            open.end -= 1;
        }
    }

    /// Whether a candidate is alive and covers the row of `step`. The text has no seam from step
    /// `flat_from` to before `step`, and a candidate that has one there is ruled out.
    #[inline]
    fn goes_on(&mut self, placement: Placement, flat_from: usize, step: usize) -> bool {
        let reach = self.reach(placement);
        if step.min(reach) > flat_from {
            let [a, b] = [flat_from, step.min(reach) - 1]
                .map(|step| self.text_row(step) - placement.top as usize);
            if self.part.seamed_rows[a.min(b)] != self.part.seamed_rows[a.max(b) + 1] {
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
