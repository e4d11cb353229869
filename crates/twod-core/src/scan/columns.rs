//! Case IIb: name every window of a text row, then match names down the columns.

use std::hash::{Hash, Hasher};

use ac1d::State;
use twod_grid::Symbol;

use super::blocks::blocks;
use super::rows::{NamedSpan, RowNamer};
use super::sequences::SequenceMatcher;
use super::{Scratch, Search, refill};
use crate::counters::Counters;
use crate::ids::{RowId, Slot};

/// The fewest start columns in a block. The text is read about once, since blocks are also 4m wide.
const MIN_COLUMNS: usize = 2048;

/// Case IIb, which is correct for any group. `columns` holds each pattern's row names, top first.
///
/// O(τ) a cell and O(1) an occurrence, in O(m) words and what the namer remembers.
pub fn scan_columns<T: Symbol>(
    namer: &impl RowNamer<T>,
    columns: &impl SequenceMatcher<RowId, Key = Slot>,
    search: Search<'_, T>,
    scratch: &mut Scratch,
) {
    let Search {
        text,
        shape,
        start_rows,
        found,
    } = search;
    let Scratch {
        naming,
        columns: space,
        counters,
        ..
    } = scratch;
    naming.forget();
    space.steps.reset(
        text.width()
            .saturating_sub(shape.width)
            .saturating_mul(text.height()),
    );
    let across = shape.width.saturating_mul(4).max(MIN_COLUMNS);
    for block in blocks(text, shape, start_rows, across, usize::MAX) {
        refill(&mut space.columns, block.columns, Column::default());
        for (y, row) in block.cells.rows().enumerate() {
            naming.spans.clear();
            namer.name_windows(row, naming, counters);
            space.advance(
                columns,
                &naming.spans,
                y as u32,
                counters,
                |slot, x, top| {
                    if top < block.rows {
                        found(slot, block.x + x, block.y + top);
                    }
                },
            );
        }
    }
}

/// A column's search. Rows without a name are never visited: they leave `next_row` behind.
#[derive(Clone, Copy, Debug, Default)]
struct Column {
    state: State,
    next_row: u32,
}

#[derive(Debug, Default)]
pub(super) struct ColumnSpace {
    columns: Vec<Column>,
    steps: StepCache,
}

impl ColumnSpace {
    #[inline]
    fn advance(
        &mut self,
        matcher: &impl SequenceMatcher<RowId, Key = Slot>,
        spans: &[NamedSpan],
        y: u32,
        counters: &mut Counters,
        mut found: impl FnMut(Slot, usize, usize),
    ) {
        for &NamedSpan { start, end, name } in spans {
            counters.automaton_steps += u64::from(end - start);
            let starts = start as usize..end as usize;
            for (column, x) in self.columns[starts.clone()].iter_mut().zip(starts) {
                let from = if column.next_row == y {
                    column.state
                } else {
                    State::START
                };
                let step = self.steps.step(matcher, from, name);
                *column = Column {
                    state: step.to,
                    next_row: y + 1,
                };
                let mut found = |(slot, height)| found(slot, x, y as usize + 1 - height);
                match step.height {
                    0 => {}
                    Step::SEVERAL => matcher.matches(step.to).for_each(found),
                    height => found((step.slot, height as usize)),
                }
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Step {
    from: State,
    name: RowId,
    to: State,
    /// The pattern that ends at `to`, and its height: 0 if there is none, or [`Self::SEVERAL`].
    slot: Slot,
    height: u32,
}

impl Step {
    const SEVERAL: u32 = u32::MAX;

    /// Not inlined, so that the loop over cached steps keeps its values in registers.
    #[inline(never)]
    fn take(matcher: &impl SequenceMatcher<RowId, Key = Slot>, from: State, name: RowId) -> Self {
        let to = matcher.step(from, name);
        let mut matches = matcher.matches(to);
        let (slot, height) = match matches.next() {
            None => (Slot::default(), 0),
            Some((slot, _)) if matches.next().is_some() => (slot, Self::SEVERAL),
            Some((slot, height)) => (slot, height as u32),
        };
        Self {
            from,
            name,
            to,
            slot,
            height,
        }
    }
}

/// Recent steps of the automaton. Where most windows have a name the text is repetitive, and takes
/// the same few steps again and again, each of which may follow failure links and hash edges.
#[derive(Debug, Default)]
struct StepCache(Vec<Step>);

impl StepCache {
    const MAX_STEPS: usize = 4096;
    /// Keeps the cost of emptying the cache small beside that of the search.
    const WINDOWS_PER_STEP: usize = 16;
    const UNUSED: Step = Step {
        from: State::START,
        name: RowId::NONE,
        to: State::START,
        slot: Slot::new(0),
        height: 0,
    };

    fn reset(&mut self, windows: usize) {
        let steps = (windows / Self::WINDOWS_PER_STEP)
            .min(Self::MAX_STEPS)
            .next_power_of_two();
        refill(&mut self.0, steps, Self::UNUSED);
    }

    #[inline(always)]
    fn step(
        &mut self,
        matcher: &impl SequenceMatcher<RowId, Key = Slot>,
        from: State,
        name: RowId,
    ) -> Step {
        let mut place = StepHasher(0);
        (name, from).hash(&mut place);
        let mask = self.0.len() - 1;
        let step = &mut self.0[place.finish() as usize & mask];
        if step.from != from || step.name != name {
            *step = Step::take(matcher, from, name);
        }
        *step
    }
}

/// Adds the state to a multiple of the name, so that the states of one chain do not collide.
struct StepHasher(u32);

impl Hasher for StepHasher {
    #[inline]
    fn write_u32(&mut self, word: u32) {
        self.0 = self.0.wrapping_mul(0x9e37_79b1).wrapping_add(word);
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u32(byte.into()));
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0.into()
    }
}
