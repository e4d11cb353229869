//! Case I: name the one long run of each block row by its Lyndon word, match the names, and then
//! check the runs' extents and phases.

use std::ops::Range;

use ac1d::State;
use lyndon::common_prefix;
use offset_tree::LyndonWord;
use twod_grid::Symbol;

use super::blocks::{band_rows, blocks};
use super::rows::RowCells;
use super::sequences::SequenceMatcher;
use super::stack::{PhasedRow, Stack};
use super::{Scratch, Search};
use crate::ids::{Slot, StackId, WordId};

/// A group suits Case I while a block row's candidates take at most this many steps a column to check.
pub const ROW_COST_PER_COLUMN: usize = 4;

/// What Case I asks of a group of patterns whose rows all have a period of at most m/4.
pub trait PeriodicIndex<T: Symbol> {
    /// The name of the Lyndon word `word`, if a pattern row repeats it. O(|word| + τ).
    fn name_word(&self, word: &[T], store: &impl RowCells<T>) -> Option<WordId>;

    /// The automaton of the distinct columns of word names, top first.
    fn stacks(&self) -> &impl SequenceMatcher<WordId, Key = StackId>;

    /// The patterns with the column that the automaton reported. Ids are dense. O(1).
    fn stack(&self, id: StackId) -> &Stack;
}

/// Case I. O(1) an occurrence, and for every m/2 cells O(m + τ) and O(1) a stack, or O(h) for all the
/// stacks of height h if that is less. The space is O(1) words for each stack and each row of a block.
pub fn scan_periodic<T: Symbol>(
    store: &impl RowCells<T>,
    index: &impl PeriodicIndex<T>,
    search: Search<'_, T>,
    scratch: &mut Scratch,
) {
    let Search {
        text,
        shape,
        start_rows,
        found,
    } = search;
    let across = shape.width / 2 + 1;
    for band in blocks(text, shape, start_rows, usize::MAX, band_rows(shape)) {
        let mut block = PeriodicBlock::new(store, index, shape.width, band.rows, scratch);
        let mut found = |slot, x, y| found(slot, band.x + x, band.y + y);
        for first in (0..band.columns).step_by(across) {
            let starts = first..band.columns.min(first + across);
            block.restart();
            for row in band.cells.rows() {
                block.push(row, starts.clone(), &mut found);
            }
        }
    }
}

/// Case I on one block whose rows come one at a time, so that no decoded block need exist.
#[derive(Debug)]
pub struct PeriodicBlock<'a, T, R, I> {
    store: &'a R,
    index: &'a I,
    width: usize,
    start_rows: usize,
    scratch: &'a mut Scratch,
    /// The next row.
    y: usize,
    state: State,
    /// The colour of the latest flat run and its name, which the next is likely to share.
    last_flat: Option<(T, Option<WordId>)>,
}

impl<'a, T: Symbol, R: RowCells<T>, I: PeriodicIndex<T>> PeriodicBlock<'a, T, R, I> {
    /// Begins a block for patterns of `width`, in which occurrences with `y < start_rows` count. O(1).
    pub fn new(
        store: &'a R,
        index: &'a I,
        width: usize,
        start_rows: usize,
        scratch: &'a mut Scratch,
    ) -> Self {
        scratch.periodic.runs.clear();
        let mut block = Self {
            store,
            index,
            width,
            start_rows,
            scratch,
            y: 0,
            state: State::START,
            last_flat: None,
        };
        block.restart();
        block
    }

    /// Takes the block's next row, of which it keeps O(1) words, and calls `found(slot, x, y)` for
    /// each occurrence that ends in it.
    ///
    /// # Panics
    ///
    /// Unless the row has from `width` to `width + width / 2` cells.
    pub fn push_row(&mut self, row: &[T], found: &mut dyn FnMut(Slot, usize, usize)) {
        let lengths = self.width..=self.width + self.width / 2;
        assert!(
            lengths.contains(&row.len()),
            "a block row has from m to 3m/2 cells"
        );
        self.push(row, 0..row.len() + 1 - self.width, found);
    }

    /// Goes back to the top for the block further right. The runs stay, as they may reach into it.
    fn restart(&mut self) {
        (self.y, self.state) = (0, State::START);
        self.scratch.periodic.first_starts.clear();
        self.scratch.periodic.last_starts.clear();
        self.scratch.periodic.blocks_begun += 1;
    }

    #[inline]
    fn push(&mut self, row: &[T], starts: Range<usize>, found: &mut dyn FnMut(Slot, usize, usize)) {
        let y = self.y;
        self.y += 1;
        if y == self.scratch.periodic.runs.len() {
            self.scratch.periodic.runs.push(Run::default());
        }
        if (self.scratch.periodic.runs[y].end as usize) < starts.start + self.width {
            self.scratch.periodic.runs[y] = self.find_run(row, starts.clone());
        }
        let space = &mut self.scratch.periodic;
        let run = space.runs[y];
        if !run.is_named {
            self.state = State::START;
            return;
        }
        let first = run.start.max(starts.start as u32);
        let last = (run.end - self.width as u32).min(starts.end as u32 - 1);
        space.first_starts.push(y, first, |older| older > first);
        space.last_starts.push(y, last, |older| older < last);
        self.scratch.counters.automaton_steps += 1;
        let stacks = self.index.stacks();
        self.state = stacks.step(self.state, run.row.word);
        if stacks.is_match(self.state) {
            for (stack, height) in stacks.matches(self.state) {
                if y + 1 - height < self.start_rows {
                    self.verify(stack, y + 1 - height..y + 1, found);
                }
            }
        }
    }

    /// The only run that can hold a pattern row at one of `starts`, followed to its right end.
    fn find_run(&mut self, row: &[T], starts: Range<usize>) -> Run {
        let counters = &mut self.scratch.counters;
        let row = &row[starts.start..];
        let cells = &row[..starts.len() + self.width - 1];
        counters.cells_read += cells.len() as u64;
        let Some(run) = lyndon::long_run(cells, self.width, self.width / 4) else {
            return Run::default();
        };
        let beyond = common_prefix(&row[run.end() - run.period()..], &row[run.end()..]);
        let root = run.root(cells);
        let word = match (&cells[root.range()], self.last_flat) {
            (&[colour], Some((last, name))) if colour == last => name,
            (word, _) => {
                counters.store_queries += 1;
                let name = self.index.name_word(word, self.store);
                if let [colour] = *word {
                    self.last_flat = Some((colour, name));
                }
                name
            }
        };
        counters.cells_read += (beyond + 2 * run.period()) as u64;
        Run {
            start: (starts.start + run.start()) as u32,
            end: (starts.start + run.end() + beyond) as u32,
            is_named: word.is_some(),
            row: PhasedRow {
                word: word.unwrap_or_default(),
                period: run.period() as u32,
                phase: ((starts.start + root.offset()) % run.period()) as u32,
            },
        }
    }

    /// Reports the patterns of a stack whose names are those of `rows`, the latest rows.
    fn verify(
        &mut self,
        id: StackId,
        rows: Range<usize>,
        found: &mut dyn FnMut(Slot, usize, usize),
    ) {
        let Scratch {
            periodic: space,
            counters,
            ..
        } = &mut *self.scratch;
        counters.verifications += 1;
        let columns = space.first_starts.since(rows.start)..space.last_starts.since(rows.start) + 1;
        if columns.is_empty() {
            return;
        }
        let stack = self.index.stack(id);
        if !stack.flat.is_empty() {
            for &slot in &stack.flat {
                columns
                    .clone()
                    .for_each(|x| found(slot, x as usize, rows.start));
            }
            return;
        }
        let second_block = rows.start + stack.block_rows;
        if space.readers.len() <= id.index() {
            space.readers.resize(id.index() + 1, DriftReader::default());
        }
        let reader = &mut space.readers[id.index()];
        if reader.block != space.blocks_begun || reader.next_row < second_block {
            *reader = DriftReader {
                block: space.blocks_begun,
                next_row: second_block,
                state: State::START,
            };
        }
        let unread = std::mem::replace(&mut reader.next_row, rows.end)..rows.end;
        counters.automaton_steps += unread.len() as u64;
        let runs = &space.runs;
        let drifts = unread.map(|y| runs[y].row.drift_from(runs[y - stack.block_rows].row));
        let Some(tree) = stack.tree_after(&mut reader.state, drifts) else {
            return;
        };
        counters.verifications += stack.block_rows as u64;
        let phases = runs[rows.start..second_block]
            .iter()
            .map(|run| run.row.phase);
        for (&slot, columns) in tree.find_iter(phases, columns, &mut space.word) {
            columns.for_each(|x| found(slot, x as usize, rows.start));
        }
    }
}

/// The columns `start..end` of a text row, at least m of them or none, repeat a Lyndon word.
#[derive(Clone, Copy, Debug, Default)]
struct Run {
    start: u32,
    end: u32,
    /// Whether a pattern row repeats the same word.
    is_named: bool,
    row: PhasedRow,
}

/// How far a stack's automaton has read the drifts of a block.
#[derive(Clone, Copy, Debug, Default)]
struct DriftReader {
    block: u64,
    next_row: usize,
    state: State,
}

/// The rows whose value is tighter than that of every later row. Values are distinct start columns
/// of a block, so there are O(m) entries, and usually one.
#[derive(Debug, Default)]
struct Tightest(Vec<(usize, u32)>);

impl Tightest {
    fn clear(&mut self) {
        self.0.clear();
    }

    #[inline]
    fn push(&mut self, y: usize, value: u32, is_tighter: impl Fn(u32) -> bool) {
        while self
            .0
            .pop_if(|&mut (_, older)| !is_tighter(older))
            .is_some()
        {}
        self.0.push((y, value));
    }

    /// The tightest value from row `top` to the latest.
    #[inline]
    fn since(&self, top: usize) -> u32 {
        self.0[self.0.partition_point(|&(y, _)| y < top)].1
    }
}

#[derive(Debug, Default)]
pub(super) struct PeriodicSpace {
    runs: Vec<Run>,
    /// The papers' maxLeft.
    first_starts: Tightest,
    /// The papers' minRight, less m.
    last_starts: Tightest,
    readers: Vec<DriftReader>,
    /// Only increases, so the readers of earlier blocks are stale without being cleared.
    blocks_begun: u64,
    word: LyndonWord,
}
