//! Verifying the colours of stripes: the rows of a part that have no seam.
//!
//! Once the text is known to have no seam under such a row, one cell tells its colour. So the part's
//! first column is compared with the text, for all candidates in one sweep down the rows.
//!
//! A text run may lie under very many candidates, and only the leftmost of them is tested against
//! it. Each other one is right for as long as it expects the same colours as its left neighbour, and
//! an LCP query on the column tells the row at which that ends. There, one of the two is ruled out
//! or a seam parts them. So the sweep takes O(1) steps for each run and each candidate, and a step
//! takes O(log) time.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use hashbrown::HashMap;
use twod_core::RowId;
use twod_core::scan::RowLcp;
use twod_grid::{Grid, Region, RunRow, Symbol};

use super::{Field, Member};

/// Up to this many cells for each row and each candidate are looked up one by one. On the `life`
/// benchmark, a candidate costs the sweep more than that.
const DIRECT_CELLS: usize = 4;

/// The first column of a part of the pattern.
#[derive(Debug)]
pub(super) struct FirstColumn {
    region: Region,
    /// The rows of the part that have no seam.
    stripes: Box<[u32]>,
    colours: RowLcp,
}

impl FirstColumn {
    pub(super) fn new<T: Symbol>(pattern: &Grid<T>, region: Region, stripes: Box<[u32]>) -> Self {
        let mut names = HashMap::new();
        let name = |y| {
            let fresh = RowId::new(names.len() as u32);
            *names.entry(pattern.row(y)[region.x()]).or_insert(fresh)
        };
        Self {
            region,
            stripes,
            colours: RowLcp::new((region.y()..region.bottom()).map(name).collect()),
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.stripes) + self.colours.heap_bytes()
    }

    /// Rules out each candidate that has another colour than the text at the start of a stripe, and
    /// none that holds the part.
    pub(super) fn verify<T: Symbol>(&self, field: &mut Field<'_, T>, pattern: &Grid<T>) {
        let (Some(first), Some(last)) = (field.starts.first(), field.starts.last()) else {
            return;
        };
        let rows = (last.y - first.y) as usize + self.region.height();
        let candidates = field.alive.iter().filter(|&&alive| alive).count();
        if candidates.saturating_mul(self.stripes.len()) <= DIRECT_CELLS * (rows + candidates) {
            return self.verify_each(field, pattern);
        }
        let mut sweep = Sweep {
            due: vec![0; field.starts.len()],
            active: BTreeSet::new(),
            events: BinaryHeap::new(),
            y: 0,
            field,
            pattern,
            column: self,
        };
        sweep.run();
    }

    fn verify_each<T: Symbol>(&self, field: &mut Field<'_, T>, pattern: &Grid<T>) {
        let candidates = field.starts.iter().zip(&mut *field.alive);
        for (start, alive) in candidates.filter(|(_, alive)| **alive) {
            let x = start.x as usize + self.region.x();
            field.counters.verifications += self.stripes.len() as u64;
            *alive = self.stripes.iter().all(|&stripe| {
                let y = self.region.y() + stripe as usize;
                let row = field.text.row(start.y as usize + y);
                row.values[row.run_at(x)] == pattern.row(y)[self.region.x()]
            });
        }
    }
}

/// A candidate's column, which orders it, and its place in [`Field::starts`].
type Candidate = (u32, Member);

/// Rows and columns are counted as those of the starts, from the part's corner.
struct Sweep<'a, 'f, T: Symbol> {
    field: &'a mut Field<'f, T>,
    pattern: &'a Grid<T>,
    column: &'a FirstColumn,
    y: u32,
    /// The live candidates that cover row `y`.
    active: BTreeSet<Candidate>,
    /// By member. Before this row, an active one expects the same colours as its left neighbour.
    due: Vec<u32>,
    /// The rows of `due` with their members, and outdated ones.
    events: BinaryHeap<Reverse<(u32, Member)>>,
}

impl<T: Symbol> Sweep<'_, '_, T> {
    fn run(&mut self) {
        let (starts, region) = (self.field.starts, self.column.region);
        let (mut entered, mut finished) = (0, 0);
        loop {
            while finished < entered && starts[finished].y + region.height() as u32 <= self.y {
                self.remove((starts[finished].x, finished as Member));
                finished += 1;
            }
            if self.active.is_empty() {
                let Some(next) = starts.get(entered) else {
                    return;
                };
                (self.y, finished) = (next.y, entered);
            }
            while starts.get(entered).is_some_and(|start| start.y == self.y) {
                if self.field.alive[entered] {
                    self.insert((starts[entered].x, entered as Member));
                }
                entered += 1;
            }
            let row = self.field.text.row(self.y as usize + region.y());
            self.test_leftmost_in_each_run(row);
            self.test_due(row);
            self.y += 1;
        }
    }

    fn test_leftmost_in_each_run(&mut self, row: RunRow<'_, T>) {
        let (offset, mut run) = (self.column.region.x() as u32, 0);
        let mut next = self.active.first().copied();
        while let Some(candidate @ (x, _)) = next {
            run = row.run_from(run, (x + offset) as usize);
            next = if !self.test(candidate, row.values[run]) {
                self.first_from(candidate)
            } else if run + 1 < row.len() {
                self.first_from((row.ends[run] - offset, 0))
            } else {
                None
            };
        }
    }

    fn test_due(&mut self, row: RunRow<'_, T>) {
        while let Some(&Reverse((due, member))) = self.events.peek()
            && due <= self.y
        {
            self.events.pop();
            let start = self.field.starts[member as usize];
            let candidate = (start.x, member);
            if self.due[member as usize] != due || !self.active.contains(&candidate) {
                continue;
            }
            let run = row.run_at(start.x as usize + self.column.region.x());
            if self.test(candidate, row.values[run]) {
                let neighbour = self.active.range(..candidate).next_back();
                match neighbour {
                    Some(&(_, left)) => {
                        self.schedule(member, self.y + 1 + self.rows_alike(left, member));
                    }
                    // The leftmost of all is tested in every row.
                    None => self.due[member as usize] = u32::MAX,
                }
            }
        }
    }

    /// For how many rows below the current one two active candidates expect the same colours.
    fn rows_alike(&self, a: Member, b: Member) -> u32 {
        let next_row =
            |member: Member| (self.y + 1 - self.field.starts[member as usize].y) as usize;
        let (a, b) = (next_row(a), next_row(b));
        let limit = self.column.region.height() - a.max(b);
        self.column.colours.common(a, b, limit) as u32
    }

    /// Rules out a candidate unless it expects `colour` in the current row, and says whether it stays.
    #[inline]
    fn test(&mut self, candidate @ (_, member): Candidate, colour: T) -> bool {
        self.field.counters.verifications += 1;
        let (region, top) = (self.column.region, self.field.starts[member as usize].y);
        let agrees = self.pattern.row(region.y() + (self.y - top) as usize)[region.x()] == colour;
        if !agrees {
            self.field.alive[member as usize] = false;
            self.remove(candidate);
        }
        agrees
    }

    fn insert(&mut self, candidate @ (_, member): Candidate) {
        self.schedule_first_from(candidate);
        self.active.insert(candidate);
        self.schedule(member, self.y);
    }

    fn remove(&mut self, candidate: Candidate) {
        if self.active.remove(&candidate) {
            self.schedule_first_from(candidate);
        }
    }

    /// Has the candidate to the right of an absent one tested now, since its neighbour changes.
    fn schedule_first_from(&mut self, absent: Candidate) {
        if let Some((_, member)) = self.first_from(absent) {
            self.schedule(member, self.y);
        }
    }

    fn schedule(&mut self, member: Member, row: u32) {
        self.field.counters.verifications += 1;
        self.due[member as usize] = row;
        self.events.push(Reverse((row, member)));
    }

    #[inline]
    fn first_from(&self, from: Candidate) -> Option<Candidate> {
        self.active.range(from..).next().copied()
    }
}

#[cfg(test)]
mod tests {
    use twod_grid::RunGrid;
    use twod_testkit::Rng;

    use super::super::Start;
    use super::*;
    use crate::Counters;

    #[test]
    fn the_sweep_keeps_just_the_candidates_that_have_the_column() {
        let (mut swept, mut kept, mut lost) = (0, 0, 0);
        for seed in 0..1500 {
            let rng = &mut Rng::with_seed(seed);
            let word: Vec<u8> = (0..rng.usize(1..5)).map(|_| rng.u8(..2)).collect();
            let stripes = |width, height| Grid::from_fn(width, height, |_, y| word[y % word.len()]);
            let region = Region::new(rng.usize(..3), rng.usize(..3), 1, rng.usize(5..70));
            let mut pattern = stripes(region.right(), region.bottom());
            let mut text = stripes(40, 120);
            let flaw = rng.usize(..region.bottom());
            pattern.row_mut(flaw)[region.x()] ^= u8::from(rng.bool());
            for _ in 0..rng.usize(..6) {
                let (left, y) = (rng.usize(..40), rng.usize(..120));
                text.row_mut(y)[left..rng.usize(left..=40)].fill(rng.u8(..2));
            }
            let row = |y| (0..=40 - region.right() as u32).map(move |x| Start { y, x });
            let rarity = 1 << rng.usize(1..6);
            let all = (0..=120 - region.bottom() as u32).flat_map(row);
            let starts: Vec<_> = all.filter(|_| rng.usize(..rarity) == 0).collect();
            let mut alive: Vec<_> = starts.iter().map(|_| rng.u8(..8) > 0).collect();

            let has_column = |start: &Start| {
                (region.y()..region.bottom()).all(|y| {
                    text.row(start.y as usize + y)[start.x as usize + region.x()]
                        == pattern.row(y)[region.x()]
                })
            };
            let expected: Vec<_> = (starts.iter().zip(&alive))
                .map(|(start, &alive)| alive && has_column(start))
                .collect();
            let candidates = alive.iter().filter(|&&alive| alive).count();
            let mut counters = Counters::default();
            let field = &mut Field {
                text: &RunGrid::from_view(text.view()).unwrap(),
                starts: &starts,
                alive: &mut alive,
                counters: &mut counters,
            };
            let every_row = (0..region.height() as u32).collect();
            FirstColumn::new(&pattern, region, every_row).verify(field, &pattern);
            assert_eq!(alive, expected, "seed {seed}");
            if counters.verifications != (candidates * region.height()) as u64 {
                let winners = alive.iter().filter(|&&alive| alive).count();
                (swept, kept, lost) = (swept + 1, kept + winners, lost + candidates - winners);
                let most = 10 * (candidates + 140) as u64;
                assert!(counters.verifications < most, "seed {seed}");
            }
        }
        assert!(swept > 1000 && kept > 10_000 && lost > 10_000);
    }
}
