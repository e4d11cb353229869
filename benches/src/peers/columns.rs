//! Aho-Corasick over row names, the second half of Bird-Baker.

use hashbrown::HashMap;
use twod_grid::PatternId;

/// A table of all transitions is kept for this many names at most. With more it is nearly empty.
const MOST_TABULATED_NAMES: usize = 256;

/// A distinct row among those of one width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct RowName(pub(super) u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct State(u32);

impl State {
    pub(super) const ROOT: Self = Self(0);

    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(super) struct ColumnAutomaton {
    names: usize,
    /// All transitions of the first states, by state and name: of the root at least.
    table: Vec<State>,
    /// The trie's edges out of the other states, and where to go when there is none.
    edges: HashMap<(State, RowName), State>,
    fallbacks: Vec<State>,
    /// The patterns that end at state `s`, with their heights, are `endings[starts[s]..starts[s + 1]]`.
    starts: Vec<u32>,
    endings: Vec<(PatternId, usize)>,
}

impl ColumnAutomaton {
    /// States are numbered level by level, so each one's fallback is finished before it.
    pub(super) fn new(words: &[(PatternId, Vec<RowName>)], names: usize) -> Self {
        let mut edges = HashMap::new();
        let mut parents = vec![(State::ROOT, RowName(0))];
        let mut ends = vec![State::ROOT; words.len()];
        let depth = words.iter().map(|(_, word)| word.len()).max().unwrap_or(0);
        for level in 0..depth {
            for ((_, word), end) in words.iter().zip(&mut ends) {
                let Some(&name) = word.get(level) else {
                    continue;
                };
                *end = *edges.entry((*end, name)).or_insert_with_key(|&edge| {
                    parents.push(edge);
                    State(parents.len() as u32 - 1)
                });
            }
        }
        let mut own_endings = vec![Vec::new(); parents.len()];
        for ((id, word), end) in words.iter().zip(ends) {
            own_endings[end.index()].push((*id, word.len()));
        }

        let tabulated = if names <= MOST_TABULATED_NAMES {
            parents.len()
        } else {
            1
        };
        let mut automaton = Self {
            names,
            table: Vec::with_capacity(tabulated * names),
            edges,
            fallbacks: Vec::with_capacity(parents.len()),
            starts: vec![0],
            endings: Vec::new(),
        };
        for ((state, (parent, name)), own) in (0..).map(State).zip(parents).zip(own_endings) {
            let fallback = match parent {
                State::ROOT => State::ROOT,
                _ => automaton.next(automaton.fallbacks[parent.index()], name),
            };
            automaton.add_state(state, fallback, &own);
            if state.index() < tabulated {
                automaton.tabulate(state, fallback);
            }
        }
        automaton
            .edges
            .retain(|&(from, _), _| from.index() >= tabulated);
        automaton.edges.shrink_to_fit();
        automaton
    }

    fn add_state(&mut self, state: State, fallback: State, own_endings: &[(PatternId, usize)]) {
        self.fallbacks.push(fallback);
        self.endings.extend(own_endings);
        if state != State::ROOT {
            self.endings.extend_from_within(self.ending_range(fallback));
        }
        self.starts.push(self.endings.len() as u32);
    }

    fn tabulate(&mut self, state: State, fallback: State) {
        for name in (0..self.names as u32).map(RowName) {
            let target = match self.edges.get(&(state, name)) {
                Some(&child) => child,
                None if state == State::ROOT => State::ROOT,
                None => self.next(fallback, name),
            };
            self.table.push(target);
        }
    }

    #[inline]
    pub(super) fn next(&self, mut state: State, name: RowName) -> State {
        loop {
            let tabulated = self.table.get(state.index() * self.names + name.0 as usize);
            if let Some(&target) = tabulated.or_else(|| self.edges.get(&(state, name))) {
                return target;
            }
            state = self.fallbacks[state.index()];
        }
    }

    /// The patterns whose last row has just been read, each with its height.
    #[inline]
    pub(super) fn ending_at(&self, state: State) -> &[(PatternId, usize)] {
        &self.endings[self.ending_range(state)]
    }

    #[inline]
    fn ending_range(&self, state: State) -> std::ops::Range<usize> {
        self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize
    }
}
