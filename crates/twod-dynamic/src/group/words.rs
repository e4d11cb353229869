//! Lyndon word naming with removal: a dynamic witness tree for each period.

use std::num::NonZeroU32;

use hashbrown::HashMap;
use twod_core::RowId;
use twod_core::scan::{PhasedRow, RowCells, WordId};
use twod_grid::Symbol;
use witness_tree::{Name, Strings, WitnessTree};

use crate::tables::{Slab, put, reserve_entry, trim_map, vec_bytes};

const IS_KNOWN: &str = "the row and its period were inserted";

/// The Lyndon words of the members' rows. It keeps none of their cells: a word is read from the first
/// row on its list, so when that row goes, the next one stands for the word.
#[derive(Clone, Debug, Default)]
pub(super) struct Words<T> {
    by_period: HashMap<NonZeroU32, SamePeriod<T>>,
    /// By [`WordId`].
    words: Slab<Word>,
    rows: HashMap<RowId, Row>,
}

#[derive(Clone, Debug)]
struct SamePeriod<T> {
    /// Counts a word once for each distinct row that repeats it.
    tree: WitnessTree<T>,
    /// By name in the tree.
    ids: Vec<WordId>,
}

#[derive(Clone, Copy, Debug)]
struct Word {
    period: NonZeroU32,
    name: Name,
    /// Begins the list of its rows, which differ in phase, so that there are at most `period`.
    first_row: RowId,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    word: WordId,
    phase: u32,
    uses: u32,
    /// The next row of the word. The last one names itself.
    next: RowId,
}

struct InStore<'a, R> {
    ids: &'a [WordId],
    words: &'a Slab<Word>,
    rows: &'a HashMap<RowId, Row>,
    store: &'a R,
}

impl<R> InStore<'_, R> {
    fn place(&self, name: Name) -> (RowId, usize) {
        let word = self.words[self.ids[name.index()].index()];
        (word.first_row, self.rows[&word.first_row].phase as usize)
    }
}

impl<T: Symbol, R: RowCells<T>> Strings<T> for InStore<'_, R> {
    fn symbol(&self, name: Name, position: usize) -> T {
        let (row, column) = self.place(name);
        self.store.cell(row, column + position)
    }

    fn mismatch(&self, name: Name, string: &[T]) -> Option<usize> {
        let (row, column) = self.place(name);
        Some(self.store.agreement(row, column, string)).filter(|&agreed| agreed < string.len())
    }
}

impl<T: Symbol> Words<T> {
    /// Counts a use of the periodic row `row`, whose cells are `cells`, and returns its word. O(m + τ).
    pub(super) fn insert(&mut self, row: RowId, cells: &[T], store: &impl RowCells<T>) -> WordId {
        if let Some(known) = self.rows.get_mut(&row) {
            known.uses += 1;
            return known.word;
        }
        let root =
            lyndon::lyndon_root(cells, cells.len() / 4).expect("Group I has periodic rows only");
        let period = NonZeroU32::new(root.period() as u32).expect("a period is positive");
        let phase = root.offset() as u32;
        let SamePeriod { tree, ids } = self.by_period.entry(period).or_insert_with(|| SamePeriod {
            tree: WitnessTree::new(root.period()),
            ids: Vec::new(),
        });
        let named = tree.insert(
            &cells[root.range()],
            &InStore {
                ids,
                words: &self.words,
                rows: &self.rows,
                store,
            },
        );
        let named = named.expect("MAX_SIDES bounds the rows");
        let headed = Word {
            period,
            name: named.name(),
            first_row: row,
        };
        if named.is_new() {
            put(
                ids,
                named.name().index(),
                WordId::new(self.words.insert(headed)),
            );
        }
        let word = ids[named.name().index()];
        let next = std::mem::replace(&mut self.words[word.index()], headed).first_row;
        reserve_entry(&mut self.rows);
        self.rows.insert(
            row,
            Row {
                word,
                phase,
                uses: 1,
                next,
            },
        );
        word
    }

    /// Ends a use of `row`. O(m).
    pub(super) fn remove(&mut self, row: RowId) {
        let known = self.rows.get_mut(&row).expect(IS_KNOWN);
        known.uses -= 1;
        if known.uses > 0 {
            return;
        }
        let Row { word: id, next, .. } = self.rows.remove(&row).expect(IS_KNOWN);
        trim_map(&mut self.rows);
        let word = &mut self.words[id.index()];
        let tree = &mut self.by_period.get_mut(&word.period).expect(IS_KNOWN).tree;
        if tree.remove(word.name) == Some(0) {
            if tree.is_empty() {
                self.by_period.remove(&word.period);
            }
            self.words.remove(id.index());
        } else if word.first_row == row {
            word.first_row = next;
        } else {
            let mut before = word.first_row;
            while self.rows[&before].next != row {
                before = self.rows[&before].next;
            }
            self.rows.get_mut(&before).expect(IS_KNOWN).next =
                if next == row { before } else { next };
        }
    }

    pub(super) fn phased(&self, row: RowId) -> PhasedRow {
        let Row { word, phase, .. } = self.rows[&row];
        PhasedRow {
            word,
            period: self.words[word.index()].period.get(),
            phase,
        }
    }

    pub(super) fn find(&self, word: &[T], store: &impl RowCells<T>) -> Option<WordId> {
        let SamePeriod { tree, ids } = self.by_period.get(&NonZeroU32::new(word.len() as u32)?)?;
        let name = tree.find(
            word,
            &InStore {
                ids,
                words: &self.words,
                rows: &self.rows,
                store,
            },
        )?;
        Some(ids[name.index()])
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let trees = self
            .by_period
            .values()
            .map(|same| same.tree.heap_bytes() + vec_bytes(&same.ids));
        trees.sum::<usize>()
            + self.by_period.allocation_size()
            + self.words.heap_bytes()
            + self.rows.allocation_size()
    }
}
