//! Aho-Corasick over columns of row names, in a failure link and 5 bits a row.
//!
//! The columns lie end to end in a string of names that is kept elsewhere, and the trie has no
//! labels of its own. State `s` stands for the prefix of a column that ends with the `s`-th name of
//! that string, so the name after it labels the edge to state `s + 1`. A prefix that an earlier
//! column shares has its state in that column. The rest of a column is a *chain*, and only the edge
//! into a chain is looked up: in a table by name from the root, and otherwise by hash.

use std::hash::BuildHasher;
use std::ops::Range;

use ac1d::{Marks, State};
use csa_index::Packed;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::counters::Counters;
use crate::names::Names;

/// The next state is a child.
const CONTINUES: usize = 1;
/// Some chain hangs from this state.
const BRANCHES: usize = 2;
/// A column ends at this state, or further along its failure links.
const MATCHES: usize = 4;
const FLAG_BITS: u32 = 3;
const ROOT: usize = 0;

#[derive(Clone, Debug)]
pub(crate) struct NameAutomaton {
    trie: Trie,
    matching: Marks,
    /// For each state in `matching`, the first column of its list.
    first_match: Packed,
    /// For each column, one more than the next in any list, or 0. It takes no bits if no list has two.
    next_match: Packed,
    heights: Packed,
}

impl NameAutomaton {
    /// Indexes `columns` of `names`, which follow one another without a gap, and whose
    /// names are below `bound`. Expected time linear in their rows, and in `bound`.
    pub(crate) fn new(
        names: &Names,
        bound: usize,
        columns: &[Range<usize>],
        counters: &mut Counters,
    ) -> Self {
        let start = columns.first().map_or(0, |first| first.start);
        let span = start..columns.last().map_or(0, |last| last.end);
        counters.automaton_steps += span.len() as u64;
        let mut trie = Trie::new(span, bound);
        let mut chains = Vec::new();
        let insert = |column: &Range<usize>| trie.insert(names, column.clone(), &mut chains) as u32;
        let ends: Vec<u32> = columns.iter().map(insert).collect();
        let by_depth = trie.link_by_depth(names, chains);
        let is_match = |state: State| trie.has(state.number(), MATCHES);
        let matching = Marks::new(trie.nodes.len() as u32, is_match);

        // While lists are linked, both tables count columns from 1.
        let rank = |state: usize| matching.before(State::from_number(state));
        let (mut first_match, mut next_match) = (vec![0; by_depth.len()], vec![0; ends.len()]);
        for (column, &end) in ends.iter().enumerate().rev() {
            let head = &mut first_match[rank(end as usize)];
            next_match[column] = std::mem::replace(head, column as u32 + 1);
        }
        // A state's list goes on into that of its failure link, which is shallower and so complete.
        for state in by_depth.into_iter().map(|state| state as usize) {
            let link = trie.link(state);
            if trie.has(link, MATCHES) {
                let inherited = first_match[rank(link)];
                let mut tail = &mut first_match[rank(state)];
                while let Some(column) = tail.checked_sub(1) {
                    tail = &mut next_match[column as usize];
                }
                *tail = inherited;
            }
        }
        Self {
            first_match: Packed::from_values(first_match.iter().map(|&head| u64::from(head - 1))),
            next_match: Packed::new(&next_match),
            heights: Packed::from_values(columns.iter().map(|column| column.len() as u64)),
            trie,
            matching,
        }
    }

    /// The state after one more name, given the `names` of the build. Expected O(1), amortised.
    #[inline]
    pub(crate) fn step(&self, names: &Names, state: State, name: usize) -> State {
        State::from_number(self.trie.step(names, state.number(), name))
    }

    #[inline]
    pub(crate) fn is_match(&self, state: State) -> bool {
        self.trie.has(state.number(), MATCHES)
    }

    /// The number and the height of each column that ends at `state`, the tallest first. O(1) each.
    #[inline]
    pub(crate) fn matches(&self, state: State) -> impl Iterator<Item = (usize, usize)> {
        let first = || self.first_match.get(self.matching.before(state));
        let next = |&column: &usize| self.next_match.get(column).checked_sub(1);
        std::iter::successors(self.is_match(state).then(first), next)
            .map(|column| (column, self.heights.get(column)))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let Trie {
            nodes,
            below_root,
            chains,
            ..
        } = &self.trie;
        let lists = [&self.first_match, &self.next_match, &self.heights];
        let arrays = lists.into_iter().chain([nodes, below_root]);
        arrays.map(Packed::heap_bytes).sum::<usize>()
            + chains.allocation_size()
            + self.matching.heap_bytes()
    }
}

#[derive(Clone, Debug)]
struct Trie {
    /// Where the first column starts among the names.
    start: usize,
    /// For each state, its failure link above its flags. The number before a hashed chain's first
    /// state belongs to a shared prefix, and so is no state. It holds the chain's parent.
    nodes: Packed,
    /// The root's child for each name, or the root.
    below_root: Packed,
    /// The first state of each chain that does not hang from the root.
    chains: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Trie {
    fn new(span: Range<usize>, bound: usize) -> Self {
        let last = span.len() as u64;
        Self {
            start: span.start,
            nodes: Packed::zeroed(span.len() + 1, last << FLAG_BITS),
            below_root: Packed::zeroed(bound, last),
            chains: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    #[inline(always)]
    fn has(&self, state: usize, flag: usize) -> bool {
        self.nodes.get(state) & flag != 0
    }

    fn raise(&mut self, state: usize, flag: usize) {
        self.nodes.set(state, self.nodes.get(state) | flag);
    }

    #[inline(always)]
    fn link(&self, state: usize) -> usize {
        self.nodes.get(state) >> FLAG_BITS
    }

    /// The name on the edge into `state`.
    #[inline(always)]
    fn label(&self, names: &Names, state: usize) -> usize {
        names.get(self.start + state - 1)
    }

    #[inline(always)]
    fn hash(&self, parent: usize, name: usize) -> u64 {
        self.hasher.hash_one((parent as u64) << 32 | name as u64)
    }

    /// The child of `state`, which is not the root and whose entry in `nodes` is `node`.
    #[inline(always)]
    fn child(&self, names: &Names, state: usize, node: usize, name: usize) -> Option<usize> {
        if node & CONTINUES != 0 && self.label(names, state + 1) == name {
            return Some(state + 1);
        }
        if node & BRANCHES == 0 {
            return None;
        }
        let is_wanted = |&first: &u32| {
            self.link(first as usize - 1) == state && self.label(names, first as usize) == name
        };
        let first = self.chains.find(self.hash(state, name), is_wanted)?;
        Some(*first as usize)
    }

    /// One step of a search. The failure links from `state` to the root must be right.
    #[inline(always)]
    fn step(&self, names: &Names, mut state: usize, name: usize) -> usize {
        while state != ROOT {
            let node = self.nodes.get(state);
            if let Some(child) = self.child(names, state, node, name) {
                return child;
            }
            state = node >> FLAG_BITS;
        }
        self.below_root.get(name)
    }

    /// Adds a column, and returns the state at which it ends. If that takes a new chain, the depth
    /// and the number of its first state are added to `chains`.
    fn insert(
        &mut self,
        names: &Names,
        column: Range<usize>,
        chains: &mut Vec<(u32, u32)>,
    ) -> usize {
        let (top, bottom) = (column.start - self.start + 1, column.end - self.start);
        let mut state = ROOT;
        for own in top..=bottom {
            let name = self.label(names, own);
            let child = match state {
                ROOT => Some(self.below_root.get(name)).filter(|&child| child != ROOT),
                _ => self.child(names, state, self.nodes.get(state), name),
            };
            if let Some(child) = child {
                state = child;
                continue;
            }
            self.hang(names, state, own);
            chains.push(((own + 1 - top) as u32, own as u32));
            (own..bottom).for_each(|inner| self.nodes.set(inner, CONTINUES));
            state = bottom;
            break;
        }
        self.raise(state, MATCHES);
        state
    }

    /// Makes `first` a child of `parent`.
    fn hang(&mut self, names: &Names, parent: usize, first: usize) {
        if parent == ROOT {
            return self.below_root.set(self.label(names, first), first);
        }
        self.raise(parent, BRANCHES);
        self.nodes.set(first - 1, parent << FLAG_BITS);
        let mut chains = std::mem::take(&mut self.chains);
        let hash = |&first: &u32| {
            let first = first as usize;
            self.hash(self.link(first - 1), self.label(names, first))
        };
        chains.insert_unique(hash(&(first as u32)), first as u32, hash);
        self.chains = chains;
    }

    /// Sets every failure link, level by level, and returns the matching states in that order.
    fn link_by_depth(&mut self, names: &Names, mut chains: Vec<(u32, u32)>) -> Vec<u32> {
        chains.sort_unstable();
        let (mut waiting, mut matching) = (&chains[..], Vec::new());
        // The states of one depth, each with its parent's failure link.
        let mut level: Vec<(u32, u32)> = Vec::with_capacity(chains.len());
        for depth in 1.. {
            let starting;
            (starting, waiting) = waiting.split_at(waiting.partition_point(|at| at.0 <= depth));
            level.extend(starting.iter().map(|&(_, first)| match depth {
                1 => (first, ROOT as u32),
                _ => (first, self.link(self.link(first as usize - 1)) as u32),
            }));
            if level.is_empty() {
                break;
            }
            level.retain_mut(|entry| {
                let (state, above) = (entry.0 as usize, entry.1 as usize);
                let link = match depth {
                    1 => ROOT,
                    _ => self.step(names, above, self.label(names, state)),
                };
                let flags = self.nodes.get(state) | self.nodes.get(link) & MATCHES;
                self.nodes.set(state, link << FLAG_BITS | flags);
                if flags & MATCHES != 0 {
                    matching.push(entry.0);
                }
                *entry = (entry.0 + 1, link as u32);
                flags & CONTINUES != 0
            });
        }
        matching
    }
}

#[cfg(test)]
mod tests {
    use twod_testkit::Rng;

    use super::*;

    #[test]
    fn the_columns_that_end_at_each_name_are_those_of_brute_force() {
        let mut longest_list = 0;
        for seed in 0..400 {
            let rng = &mut Rng::with_seed(seed);
            let bound = rng.usize(1..5);
            let (mut columns, mut end) = (Vec::new(), rng.usize(..4));
            for _ in 0..rng.usize(1..30) {
                columns.push(end..end + rng.usize(1..8));
                end = columns[columns.len() - 1].end;
            }
            let plain: Vec<usize> = (0..end + 2).map(|_| rng.usize(..bound)).collect();
            let names = Names::packed(plain.iter().map(|&name| name as u64));
            let automaton = NameAutomaton::new(&names, bound, &columns, &mut Counters::default());
            let (mut text, mut state) = (Vec::new(), State::START);
            for _ in 0..100 {
                text.push(rng.usize(..bound));
                state = automaton.step(&names, state, text[text.len() - 1]);
                let mut found: Vec<_> = automaton.matches(state).collect();
                found.sort_unstable();
                let ending = (0..columns.len())
                    .filter(|&column| text.ends_with(&plain[columns[column].clone()]));
                let expected: Vec<_> = ending.map(|at| (at, columns[at].len())).collect();
                assert_eq!(found, expected, "seed {seed}");
                assert_eq!(automaton.is_match(state), !expected.is_empty());
                longest_list = longest_list.max(found.len());
            }
        }
        assert!(longest_list > 10);
    }
}
