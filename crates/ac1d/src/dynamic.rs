//! The automaton with insert and remove.

use alloc::vec::Vec;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::error::{Cause, Error};
use crate::find::{self, Match, MatchLists};
use crate::ids::NO_PATTERN;
use crate::links::LazyLinks;
use crate::patterns::Patterns;
use crate::trie::{BRANCHES, CONTINUES, ENDS, MATCHES, Trie};
use crate::{PatternId, State, Symbol};

/// Pruned nodes may reach this fraction of the rest before the arrays are compacted. It keeps the
/// heap under twice the static automaton's.
const GARBAGE_DIVISOR: usize = 8;

/// Finds every occurrence of a changing set of patterns.
///
/// An update touches only its own pattern's path in the trie, whatever the other patterns are.
/// Failure links are left to the searches, which derive those of the states that they enter and
/// share them until the next update. All searches between two updates together spend at most the
/// time of one static build on that, and no step spends more than O(the longest pattern).
///
/// A state takes 12.25 bytes for symbols of up to 32 bits, plus up to a quarter in slack. Ids take
/// 16 bytes each, up to the largest one in use.
///
/// ```
/// let mut automaton = ac1d::DynamicAutomaton::new();
/// let she = automaton.insert(b"she")?;
/// let he = automaton.insert(b"he")?;
/// assert_eq!(automaton.count(b"ushers"), 2);
/// assert!(automaton.remove(she));
/// assert!(automaton.find_iter(b"ushers").map(|found| found.pattern()).eq([he]));
/// # Ok::<(), ac1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DynamicAutomaton<S: Symbol> {
    trie: Trie<S>,
    links: LazyLinks,
    patterns: Patterns,
    /// How many chains hang from each branching state.
    branches: HashMap<State, u32>,
    pruned_nodes: usize,
    /// How many more edges the root takes before its short cuts are sized again.
    root_allowance: usize,
}

impl<S: Symbol> Default for DynamicAutomaton<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Symbol> DynamicAutomaton<S> {
    /// An automaton with no patterns. O(1).
    pub fn new() -> Self {
        Self {
            trie: Trie::paged(),
            links: LazyLinks::default(),
            patterns: Patterns::new(),
            branches: HashMap::new(),
            pruned_nodes: 0,
            root_allowance: 0,
        }
    }

    /// Adds a pattern, even if an equal one is there. The id of a removed pattern may be given again.
    /// Expected O(its length), amortised over the growth of the tables.
    ///
    /// # Errors
    ///
    /// If the pattern is empty, or the limit on states or patterns is passed. Nothing changes then.
    pub fn insert(&mut self, pattern: &[S]) -> Result<PatternId, Error> {
        if pattern.is_empty() {
            return Err(Cause::EmptyInsertion.into());
        }
        if self.len() == NO_PATTERN as usize {
            return Err(Cause::TooManyPatterns { limit: NO_PATTERN }.into());
        }
        if self.pruned_nodes > 0 && !self.trie.has_room_for(pattern.len()) {
            self.compact();
        }
        let (reached, rest) = self.trie.descend(pattern);
        let end = if rest.is_empty() {
            reached
        } else {
            self.add_chain(reached, rest)?
        };
        self.links.start_epoch(self.trie.node_count());
        let equal = if self.trie.has(end, ENDS) {
            self.links.first_match(end)
        } else {
            NO_PATTERN
        };
        let id = self.patterns.push_front(end, pattern.len() as u32, equal);
        self.trie.raise(end, ENDS);
        self.links.set_first_match(end, id);
        Ok(PatternId(id))
    }

    /// Takes a pattern out, and tells whether it was there.
    ///
    /// Expected O(its length), amortised: once an eighth of the states are pruned, one call compacts
    /// the arrays in time linear in their size.
    pub fn remove(&mut self, pattern: PatternId) -> bool {
        let Some(entry) = self.patterns.unlink(pattern.0) else {
            return false;
        };
        if self.is_empty() {
            *self = Self::new();
            return true;
        }
        match (entry.previous, entry.next) {
            (NO_PATTERN, NO_PATTERN) => self.prune_from(entry.end),
            (NO_PATTERN, next) => self.links.set_first_match(entry.end, next),
            _ => {}
        }
        let live_nodes = self.trie.node_count() as usize - self.pruned_nodes;
        if self.pruned_nodes > (live_nodes + self.patterns.slots()) / GARBAGE_DIVISOR {
            self.compact();
        }
        self.links.start_epoch(self.trie.node_count());
        true
    }

    /// The state after one more symbol. Expected O(1), amortised over a text, once the links that it
    /// needs are derived. After an update, begin again from [`State::START`].
    #[inline]
    #[must_use]
    pub fn step(&self, state: State, symbol: S) -> State {
        let entered = self.trie.step(state, symbol);
        if !self.links.is_fresh(entered) {
            self.links.refresh(&self.trie, entered);
        }
        entered
    }

    /// Whether any pattern ends at `state`. O(1).
    #[inline]
    pub fn is_match(&self, state: State) -> bool {
        self.trie.has(state, MATCHES)
    }

    /// The patterns that end at `state`: longest first, equal ones newest first. O(1) each.
    #[inline]
    pub fn matches(&self, state: State) -> impl Iterator<Item = PatternId> {
        find::matches(self, state)
    }

    /// The length of the pattern prefix that `state` stands for. O(that length).
    pub fn depth(&self, state: State) -> usize {
        self.spelled_backwards(state).count()
    }

    /// Every occurrence in `text`, overlapping ones too, by end and then as in [`Self::matches`].
    /// One [`Self::step`] a symbol and O(1) an occurrence, with no allocation.
    pub fn find_iter(&self, text: &[S]) -> impl Iterator<Item = Match> {
        find::find_iter(self, text, |state, symbol| self.step(state, symbol))
    }

    /// The number of occurrences in `text`, at the cost of [`Self::find_iter`].
    pub fn count(&self, text: &[S]) -> usize {
        self.find_iter(text).count()
    }

    /// The newest pattern equal to `symbols`, if any. Expected O(their length).
    pub fn id_of(&self, symbols: &[S]) -> Option<PatternId> {
        let (state, rest) = self.trie.descend(symbols);
        (rest.is_empty() && self.trie.has(state, ENDS))
            .then(|| PatternId(self.links.first_match(state)))
    }

    /// A pattern read back from the trie, or `None` for an id that is not in use. O(its length).
    pub fn pattern(&self, pattern: PatternId) -> Option<Vec<S>> {
        let entry = self.patterns.get(pattern.0)?;
        let mut symbols = Vec::with_capacity(entry.len as usize);
        symbols.extend(self.spelled_backwards(entry.end));
        symbols.reverse();
        Some(symbols)
    }

    /// The length of a pattern, or `None` for an id that is not in use. O(1).
    #[inline]
    pub fn pattern_len(&self, pattern: PatternId) -> Option<usize> {
        self.patterns.get(pattern.0).map(|entry| entry.len as usize)
    }

    /// The number of patterns. O(1).
    pub fn len(&self) -> usize {
        self.patterns.live()
    }

    /// Whether there are no patterns. O(1).
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The heap that the automaton keeps, which searches do not change. O(1).
    pub fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes()
            + self.links.heap_bytes()
            + self.patterns.heap_bytes()
            + self.branches.allocation_size()
    }

    fn spelled_backwards(&self, mut state: State) -> impl Iterator<Item = S> {
        core::iter::from_fn(move || {
            let symbol;
            (state, symbol) = (state != State::START).then(|| self.trie.edge_into(state))?;
            Some(symbol)
        })
    }

    fn add_chain(&mut self, parent: State, symbols: &[S]) -> Result<State, Error> {
        let end = self.trie.add_chain(parent, symbols)?;
        *self.branches.entry(parent).or_default() += 1;
        if parent == State::START {
            self.root_allowance = self.root_allowance.checked_sub(1).unwrap_or_else(|| {
                self.trie.index_root();
                self.trie.chain_count() / 2
            });
        }
        Ok(end)
    }

    /// No pattern ends at `state` any more: prunes the states that served that pattern alone.
    fn prune_from(&mut self, mut state: State) {
        self.trie.lower(state, ENDS);
        while state != State::START && !self.trie.has(state, ENDS | CONTINUES | BRANCHES) {
            let was_whole_chain = self.trie.starts_chain(state);
            state = self.trie.prune(state);
            self.pruned_nodes += 1 + usize::from(was_whole_chain);
            if was_whole_chain && let Entry::Occupied(mut chains) = self.branches.entry(state) {
                *chains.get_mut() -= 1;
                if *chains.get() == 0 {
                    chains.remove();
                    self.trie.lower(state, BRANCHES);
                }
            }
        }
    }

    fn compact(&mut self) {
        let renumber = self.trie.compact();
        self.branches = self
            .branches
            .iter()
            .map(|(&state, &chains)| (renumber(state), chains))
            .collect();
        self.patterns
            .compact(renumber, |end, head| self.links.set_first_match(end, head));
        self.pruned_nodes = 0;
        self.root_allowance = self.trie.chain_count() / 2;

        // Steady churn fills about this much room before the next compaction.
        let nodes = self.trie.node_count() as usize;
        let room = nodes + nodes / (GARBAGE_DIVISOR - 1);
        self.trie.shrink_to(room);
        self.links.start_epoch(self.trie.node_count());
        self.links.shrink_to(room);
    }
}

impl<S: Symbol> MatchLists for DynamicAutomaton<S> {
    #[inline]
    fn first_match(&self, state: State) -> u32 {
        if self.is_match(state) {
            self.links.first_match(state)
        } else {
            NO_PATTERN
        }
    }

    #[inline]
    fn next_match(&self, pattern: u32) -> u32 {
        let entry = self.patterns.entry(pattern);
        if entry.next == NO_PATTERN {
            self.first_match(self.trie.link(entry.end))
        } else {
            entry.next
        }
    }

    #[inline]
    fn length(&self, pattern: u32) -> usize {
        self.patterns.entry(pattern).len as usize
    }
}
