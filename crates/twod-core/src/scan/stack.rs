//! The Case I patterns that share their names, told apart by the phases of their rows.

use ac1d::{Automaton, State};
use hashbrown::HashMap;
use offset_tree::OffsetTree;

use crate::ids::{Slot, WordId};

/// A periodic row: the Lyndon word that it repeats, and where.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PhasedRow {
    /// The word's name.
    pub word: WordId,
    /// The word's length.
    pub period: u32,
    /// The first column at which the word starts, which is less than the period.
    pub phase: u32,
}

impl PhasedRow {
    /// How far the word lies right of the same word in the row `above`. No shift changes it.
    #[inline]
    pub(super) fn drift_from(self, above: Self) -> u32 {
        match self.phase.checked_sub(above.phase) {
            Some(drift) => drift,
            None => self.period - (above.phase - self.phase),
        }
    }
}

/// Patterns with one column of word names.
///
/// The column's shortest period is the *block*, which may be all of it. A text matches a pattern
/// when its first block does, which an offset tree decides by the 2D Lyndon word, and each later
/// row drifts from the row a block above as the pattern's does, which an automaton decides. Candidates
/// are at least a block apart, so all of them together cost O(1) a text row.
#[derive(Clone, Debug, Default)]
pub struct Stack {
    /// The patterns, if each row is of one colour: then they are all equal, and occur wherever the runs
    /// leave room. The other fields are empty in that case, and this one in any other.
    pub(super) flat: Box<[Slot]>,
    pub(super) block_rows: usize,
    /// The distinct strings of drifts, if there is more than one block.
    drifts: Option<Box<Automaton<u32>>>,
    /// The first blocks of the patterns with each string of drifts.
    trees: Box<[OffsetTree<Slot>]>,
}

impl Stack {
    /// Indexes one or more patterns, each given by its rows, in time linear in those.
    ///
    /// With fewer than m patterns that is within the size of one of them, so a dynamic dictionary
    /// may build a stack anew at each update.
    ///
    /// # Panics
    ///
    /// Unless the patterns have the same words in the same order, within the limits of a matcher.
    pub fn new(patterns: &[(Slot, &[PhasedRow])]) -> Self {
        let (_, first) = patterns[0];
        let words: Vec<WordId> = first.iter().map(|row| row.word).collect();
        let has_words = |rows: &[PhasedRow]| rows.iter().map(|row| &row.word).eq(&words);
        assert!(
            patterns.iter().all(|(_, rows)| has_words(rows)),
            "the patterns' words differ"
        );
        if first.iter().all(|row| row.period == 1) {
            return Self {
                flat: patterns.iter().map(|&(slot, _)| slot).collect(),
                ..Self::default()
            };
        }
        let block_rows = lyndon::period(&words);
        let periods: Vec<u32> = first[..block_rows].iter().map(|row| row.period).collect();
        let mut tree_of: HashMap<Vec<u32>, usize> = HashMap::new();
        let mut trees = Vec::new();
        for &(slot, rows) in patterns {
            let pairs = rows[block_rows..].iter().zip(rows);
            let drifts = pairs.map(|(row, &above)| row.drift_from(above)).collect();
            let tree = *tree_of.entry(drifts).or_insert_with(|| {
                trees.push(OffsetTree::new(&periods).expect("no period is 0"));
                trees.len() - 1
            });
            let phases = rows[..block_rows].iter().map(|row| row.phase);
            trees[tree]
                .insert(phases, slot)
                .expect("each row has a phase");
        }
        let drifts = (block_rows < words.len()).then(|| {
            let mut strings = vec![&[][..]; trees.len()];
            for (drifts, &tree) in &tree_of {
                strings[tree] = drifts;
            }
            Box::new(Automaton::new(strings).expect("MAX_SIDES bounds the states"))
        });
        Self {
            flat: Box::default(),
            block_rows,
            drifts,
            trees: trees.into(),
        }
    }

    /// The bytes of heap that the stack keeps.
    pub fn heap_bytes(&self) -> usize {
        let drifts = self
            .drifts
            .as_deref()
            .map_or(0, |drifts| size_of_val(drifts) + drifts.heap_bytes());
        drifts
            + size_of_val(&*self.flat)
            + size_of_val(&*self.trees)
            + self.trees.iter().map(OffsetTree::heap_bytes).sum::<usize>()
    }

    /// The tree of the patterns whose drifts end the text's. `state` has read those before `drifts`.
    #[inline]
    pub(super) fn tree_after(
        &self,
        state: &mut State,
        drifts: impl Iterator<Item = u32>,
    ) -> Option<&OffsetTree<Slot>> {
        let Some(automaton) = &self.drifts else {
            return self.trees.first();
        };
        *state = drifts.fold(*state, |state, drift| automaton.step(state, drift));
        automaton
            .matches(*state)
            .next()
            .map(|id| &self.trees[id.index()])
    }
}
