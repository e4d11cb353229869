//! Bird's and Baker's algorithm: name each text position by the pattern row that ends there, then
//! match the patterns' names down each column.

use std::collections::BTreeMap;

use aho_corasick::Anchored;
use aho_corasick::automaton::Automaton;
use aho_corasick::dfa::DFA;
use aho_corasick::nfa::contiguous::NFA;
use anyhow::Result;
use hashbrown::HashMap;
use twod_grid::{Grid, PatternId, Symbol};

use super::columns::{ColumnAutomaton, RowName, State};
use super::{CutOff, Deadline, numbered};

/// A table of all transitions is the faster form until it outgrows the caches.
pub(super) const LARGEST_DFA_BYTES: usize = 32 << 20;

#[derive(Debug)]
pub(super) struct BirdBaker {
    rows: RowAutomaton,
    /// For each distinct row, in the order of `rows`: its place in `widths`, and its name there.
    names: Vec<(u32, RowName)>,
    widths: Vec<(usize, ColumnAutomaton)>,
}

/// Finds the distinct rows of every width, as bytes.
#[derive(Debug)]
enum RowAutomaton {
    Dense(DFA),
    Sparse(NFA),
}

impl RowAutomaton {
    fn new(rows: &[&[u8]], largest_dfa_bytes: usize) -> Result<Self> {
        let mut used = [false; 256];
        for &byte in rows.iter().copied().flatten() {
            used[usize::from(byte)] = true;
        }
        // Each used byte is a class, and so is each gap between two.
        let classes = (2 * used.iter().filter(|&&used| used).count() + 1).min(256);
        let states: usize = rows.iter().map(|row| row.len()).sum();
        let dfa_bytes = states * classes.next_power_of_two() * size_of::<u32>();
        Ok(if dfa_bytes <= largest_dfa_bytes {
            Self::Dense(DFA::builder().prefilter(false).build(rows)?)
        } else {
            Self::Sparse(NFA::builder().prefilter(false).build(rows)?)
        })
    }
}

/// The state of a column, which has lapsed unless the row before `next_row` is the one just read.
#[derive(Clone, Copy, Default)]
struct Column {
    state: State,
    next_row: u32,
}

impl BirdBaker {
    pub(super) fn new<T: Symbol>(patterns: &[Grid<T>], largest_dfa_bytes: usize) -> Result<Self> {
        let mut by_width: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (id, pattern) in numbered(patterns) {
            by_width
                .entry(pattern.width())
                .or_default()
                .push((id, pattern));
        }
        let (mut rows, mut names, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        for (place, (width, patterns)) in (0..).zip(by_width) {
            let mut known: HashMap<&[T], RowName> = HashMap::new();
            let mut words = Vec::new();
            for (id, pattern) in patterns {
                let word = pattern.view().rows().map(|row| {
                    let unused = RowName(known.len() as u32);
                    *known.entry(row).or_insert_with(|| {
                        rows.push(bytemuck::cast_slice(row));
                        names.push((place, unused));
                        unused
                    })
                });
                words.push((id, word.collect()));
            }
            widths.push((width, ColumnAutomaton::new(&words, known.len())));
        }
        names.shrink_to_fit();
        Ok(Self {
            rows: RowAutomaton::new(&rows, largest_dfa_bytes)?,
            names,
            widths,
        })
    }

    pub(super) fn for_each<T: Symbol>(
        &self,
        text: &Grid<T>,
        deadline: Deadline,
        found: &mut impl FnMut(PatternId, usize, usize),
    ) -> Result<(), CutOff> {
        match &self.rows {
            RowAutomaton::Dense(rows) => self.scan(rows, text, deadline, found),
            RowAutomaton::Sparse(rows) => self.scan(rows, text, deadline, found),
        }
    }

    fn scan<T: Symbol>(
        &self,
        rows: &impl Automaton,
        text: &Grid<T>,
        deadline: Deadline,
        found: &mut impl FnMut(PatternId, usize, usize),
    ) -> Result<(), CutOff> {
        let start = rows
            .start_state(Anchored::No)
            .expect("the automaton is built for unanchored searches");
        let mut columns = vec![Column::default(); text.width() * self.widths.len()];
        for (y, row) in (0..).zip(text.view().rows()) {
            deadline.check()?;
            let mut state = start;
            for (x, cell) in row.iter().enumerate() {
                for &byte in bytemuck::bytes_of(cell) {
                    state = rows.next_state(Anchored::No, state, byte);
                }
                // A row that ends inside a cell is no match, so only cell boundaries are looked at.
                if !rows.is_match(state) {
                    continue;
                }
                for index in 0..rows.match_len(state) {
                    let (place, name) = self.names[rows.match_pattern(state, index).as_usize()];
                    let (width, automaton) = &self.widths[place as usize];
                    let column = &mut columns[x * self.widths.len() + place as usize];
                    let above = if column.next_row == y {
                        column.state
                    } else {
                        State::ROOT
                    };
                    *column = Column {
                        state: automaton.next(above, name),
                        next_row: y + 1,
                    };
                    for &(id, height) in automaton.ending_at(column.state) {
                        found(id, x + 1 - width, y as usize + 1 - height);
                    }
                }
            }
        }
        Ok(())
    }
}
