//! Group I (section 5.2): Lyndon word names, an automaton of their columns, and a stack for each.

use twod_core::scan::{
    PeriodicIndex, PhasedRow, ROW_COST_PER_COLUMN, RowCells, SequenceMatcher, Stack, StackId,
    WordId,
};
use twod_core::{Counters, Slot};
use twod_grid::{GridView, Symbol};

use super::Context;
use super::heights::Heights;
use super::sequences::{Keyed, Sequences};
use super::words::Words;
use crate::patterns::Handle;
use crate::tables::{reserve, vec_bytes};

/// Up to m patterns that have one column of word names. Any more start another stack with that column.
#[derive(Clone, Debug)]
struct Stacked {
    slots: Vec<Slot>,
    stack: Stack,
}

impl Keyed for Stacked {
    type Key = StackId;

    #[inline]
    fn key(&self, handle: Handle) -> StackId {
        StackId::new(handle.index() as u32)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Periodic<T> {
    words: Words<T>,
    stacks: Sequences<WordId, Stacked>,
    column_heights: Heights,
    /// Bounds the work of a block row: the sum over heights of min(height, distinct columns of that
    /// height), and 1 for each further stack of a column.
    row_cost: usize,
}

impl<T: Symbol> Periodic<T> {
    pub(super) fn new() -> Self {
        Self {
            words: Words::default(),
            stacks: Sequences::new(),
            column_heights: Heights::default(),
            row_cost: 0,
        }
    }

    /// Whether a search might no longer be linear. It takes more than 4m patterns.
    pub(super) fn is_crowded(&self, width: usize) -> bool {
        self.row_cost > ROW_COST_PER_COLUMN * width
    }

    pub(super) fn insert(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) -> Handle {
        let rows = context.names(slot).iter().zip(cells.rows());
        let column: Vec<WordId> = rows
            .map(|(&row, cells)| self.words.insert(row, cells, context.store))
            .collect();
        counters.store_queries += column.len() as u64;
        counters.cells_read += (column.len() * cells.width()) as u64;
        counters.automaton_steps += column.len() as u64;
        let newest = self.stacks.find(&column);
        if let Some(handle) = newest
            && self.stacks.value(handle.index()).slots.len() < cells.width()
        {
            let Stacked { slots, stack } = self.stacks.value_mut(handle);
            reserve(slots, 1);
            slots.push(slot);
            *stack = stack_of(slots, &self.words, context, counters);
            return handle;
        }
        self.row_cost += usize::from(
            newest.is_some() || self.column_heights.insert(column.len()) <= column.len(),
        );
        let stack = stack_of(&[slot], &self.words, context, counters);
        self.stacks.insert(
            &column,
            Stacked {
                slots: vec![slot],
                stack,
            },
        )
    }

    pub(super) fn remove(
        &mut self,
        slot: Slot,
        handle: Handle,
        context: Context<'_, T>,
        counters: &mut Counters,
    ) {
        let names = context.names(slot);
        let Stacked { slots, stack } = self.stacks.value_mut(handle);
        slots.retain(|&other| other != slot);
        if slots.is_empty() {
            self.stacks.remove(handle);
            let column: Vec<WordId> = names
                .iter()
                .map(|&row| self.words.phased(row).word)
                .collect();
            let was_further = self.stacks.find(&column).is_some();
            self.row_cost -=
                usize::from(was_further || self.column_heights.remove(names.len()) < names.len());
        } else {
            *stack = stack_of(slots, &self.words, context, counters);
        }
        names.iter().for_each(|&row| self.words.remove(row));
        counters.automaton_steps += names.len() as u64;
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let stacks = self.stacks.values().iter().flatten();
        let stacks: usize = stacks
            .map(|stacked| vec_bytes(&stacked.slots) + stacked.stack.heap_bytes())
            .sum();
        stacks
            + self.stacks.heap_bytes()
            + self.words.heap_bytes()
            + self.column_heights.heap_bytes()
    }
}

/// Builds a stack anew. It has at most m patterns of one height, so that is linear in one of them.
fn stack_of<T: Symbol>(
    slots: &[Slot],
    words: &Words<T>,
    context: Context<'_, T>,
    counters: &mut Counters,
) -> Stack {
    let names = slots.iter().flat_map(|&slot| context.names(slot));
    let rows: Vec<PhasedRow> = names.map(|&row| words.phased(row)).collect();
    counters.automaton_steps += rows.len() as u64;
    let patterns = slots
        .iter()
        .copied()
        .zip(rows.chunks(rows.len() / slots.len()));
    Stack::new(&patterns.collect::<Vec<_>>())
}

impl<T: Symbol> PeriodicIndex<T> for Periodic<T> {
    fn name_word(&self, word: &[T], store: &impl RowCells<T>) -> Option<WordId> {
        self.words.find(word, store)
    }

    fn stacks(&self) -> &impl SequenceMatcher<WordId, Key = StackId> {
        &self.stacks
    }

    #[inline]
    fn stack(&self, id: StackId) -> &Stack {
        &self.stacks.value(id.index()).stack
    }
}
