//! Lyndon word naming, with a witness tree for each period.

use twod_grid::Symbol;
use witness_tree::{Name, Strings, WitnessTree};

use crate::ids::{RowId, WordId};
use crate::scan::{PhasedRow, RowCells};

/// The Lyndon words of pattern rows. It keeps none of their cells, only where the store has them.
#[derive(Clone, Debug, Default)]
pub(super) struct Words<T> {
    by_period: Vec<Option<Box<SamePeriod<T>>>>,
    len: u32,
}

#[derive(Clone, Debug)]
struct SamePeriod<T> {
    tree: WitnessTree<T>,
    /// By name in the tree.
    words: Vec<Word>,
}

#[derive(Clone, Copy, Debug)]
struct Word {
    id: WordId,
    /// The row that represents it, and a column at which it starts there.
    row: RowId,
    column: u32,
}

struct InStore<'a, R> {
    words: &'a [Word],
    store: &'a R,
}

impl<T: Symbol, R: RowCells<T>> Strings<T> for InStore<'_, R> {
    fn symbol(&self, name: Name, position: usize) -> T {
        let word = self.words[name.index()];
        self.store.cell(word.row, word.column as usize + position)
    }

    fn mismatch(&self, name: Name, string: &[T]) -> Option<usize> {
        let word = self.words[name.index()];
        let agreed = self.store.agreement(word.row, word.column as usize, string);
        (agreed < string.len()).then_some(agreed)
    }
}

impl<T: Symbol> Words<T> {
    /// Names the word of `row`, whose cells are `cells`, unless its period is over a quarter of it.
    pub(super) fn insert(
        &mut self,
        row: RowId,
        cells: &[T],
        store: &impl RowCells<T>,
    ) -> Option<PhasedRow> {
        let root = lyndon::lyndon_root(cells, cells.len() / 4)?;
        let (period, phase) = (root.period(), root.offset() as u32);
        if self.by_period.len() <= period {
            self.by_period.resize_with(period + 1, || None);
        }
        let SamePeriod { tree, words } = &mut **self.by_period[period].get_or_insert_with(|| {
            Box::new(SamePeriod {
                tree: WitnessTree::new(period),
                words: Vec::new(),
            })
        });
        let named = tree.insert(&cells[root.range()], &InStore { words, store });
        let named = named.expect("MAX_SIDES bounds the rows");
        if named.is_new() {
            words.push(Word {
                id: WordId::new(self.len),
                row,
                column: phase,
            });
            self.len += 1;
        }
        Some(PhasedRow {
            word: words[named.name().index()].id,
            period: period as u32,
            phase,
        })
    }

    pub(super) fn find(&self, word: &[T], store: &impl RowCells<T>) -> Option<WordId> {
        let SamePeriod { tree, words } = self.by_period.get(word.len())?.as_deref()?;
        let name = tree.find(word, &InStore { words, store })?;
        Some(words[name.index()].id)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.by_period.shrink_to_fit();
        for same in self.by_period.iter_mut().flatten() {
            same.tree.shrink_to_fit();
            same.words.shrink_to_fit();
        }
    }

    /// The figure is exact once spare capacity has been released.
    pub(super) fn heap_bytes(&self) -> usize {
        let bytes = |same: &SamePeriod<T>| {
            size_of_val(same) + same.tree.heap_bytes() + size_of_val(&*same.words)
        };
        size_of_val(&*self.by_period)
            + self
                .by_period
                .iter()
                .flatten()
                .map(|same| bytes(same))
                .sum::<usize>()
    }
}
