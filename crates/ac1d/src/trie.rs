//! The trie and its failure links, shared by the static and the dynamic automaton.
//!
//! The part of a pattern that no earlier pattern shares is a *chain*: consecutive nodes, each
//! holding the symbol that leads to the next. A step along a chain is one comparison. Only the edge
//! into a chain is hashed, and its key (parent and symbol) sits in a *header* node just before the
//! chain, so the hash table holds nothing but states.

use alloc::vec::Vec;
use core::hash::BuildHasher;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::{Cause, Error};
use crate::marks::Marks;
use crate::paged::PagedVec;
use crate::root::RootIndex;
use crate::{State, Symbol};

/// The next node is a child, reached by this node's symbol.
pub(crate) const CONTINUES: u32 = 1 << 31;
/// Some chain hangs from this node.
pub(crate) const BRANCHES: u32 = 1 << 30;
/// A pattern ends at this node or further along its failure links.
pub(crate) const MATCHES: u32 = 1 << 29;
/// A pattern ends at this very node.
pub(crate) const ENDS: u32 = 1 << 28;
const LINK: u32 = ENDS - 1;
const MAX_NODES: usize = LINK as usize;
/// The word of a pruned node. No live node has it, as no node is numbered `LINK`.
const DEAD: u32 = u32::MAX;

#[derive(Debug)]
struct Node<S> {
    symbol: S,
    /// Flags and the failure link; in a header, the chain's parent. Atomic because searches of the
    /// dynamic automaton fill in links through a shared reference.
    word: AtomicU32,
}

impl<S> Node<S> {
    fn new(symbol: S, word: u32) -> Self {
        Self {
            symbol,
            word: AtomicU32::new(word),
        }
    }
}

impl<S: Copy> Clone for Node<S> {
    fn clone(&self) -> Self {
        Self::new(self.symbol, self.word.load(Relaxed))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Trie<S: Symbol> {
    nodes: PagedVec<Node<S>>,
    /// The first state of every chain.
    chains: HashTable<State>,
    hasher: DefaultHashBuilder,
    root: RootIndex,
}

impl<S: Symbol> Trie<S> {
    /// An empty trie that is to be built once.
    pub(crate) fn contiguous() -> Self {
        Self::in_vector(PagedVec::contiguous())
    }

    /// An empty trie that never copies all its nodes in order to grow.
    pub(crate) fn paged() -> Self {
        Self::in_vector(PagedVec::default())
    }

    fn in_vector(mut nodes: PagedVec<Node<S>>) -> Self {
        nodes.push(Node::new(S::default(), 0));
        Self {
            nodes,
            chains: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            root: RootIndex::new(&[]),
        }
    }

    /// Nodes of every kind: the root, states and headers.
    pub(crate) fn node_count(&self) -> u32 {
        self.nodes.len() as u32
    }

    #[inline]
    fn word(&self, state: State) -> u32 {
        self.nodes[state.index()].word.load(Relaxed)
    }

    /// Whether any of `flags` is set.
    #[inline]
    pub(crate) fn has(&self, state: State, flags: u32) -> bool {
        self.word(state) & flags != 0
    }

    pub(crate) fn raise(&mut self, state: State, flags: u32) {
        *self.nodes[state.index()].word.get_mut() |= flags;
    }

    pub(crate) fn lower(&mut self, state: State, flags: u32) {
        *self.nodes[state.index()].word.get_mut() &= !flags;
    }

    #[inline]
    pub(crate) fn link(&self, state: State) -> State {
        State(self.word(state) & LINK)
    }

    /// Sets the failure link and [`MATCHES`], given whether any pattern ends along that link.
    pub(crate) fn set_link(&self, state: State, link: State, inherits_match: bool) {
        let shape = self.word(state) & (CONTINUES | BRANCHES | ENDS);
        let matches = if shape & ENDS != 0 || inherits_match {
            MATCHES
        } else {
            0
        };
        self.nodes[state.index()]
            .word
            .store(shape | matches | link.0, Relaxed);
    }

    /// Whether `state`, which is not the root, is the first of its chain.
    pub(crate) fn starts_chain(&self, state: State) -> bool {
        !self.has(State(state.0 - 1), CONTINUES)
    }

    /// The parent of `state`, which is not the root, and the symbol between them.
    pub(crate) fn edge_into(&self, state: State) -> (State, S) {
        let before = State(state.0 - 1);
        let parent = if self.starts_chain(state) {
            self.link(before)
        } else {
            before
        };
        (parent, self.nodes[before.index()].symbol)
    }

    /// The chain that hangs from `parent` by `symbol`.
    #[inline]
    fn chain(&self, parent: State, symbol: S) -> Option<State> {
        let hash = hash_edge(&self.hasher, parent.0, symbol);
        let is_wanted = |first: &State| {
            let header = &self.nodes[first.index() - 1];
            header.symbol == symbol && header.word.load(Relaxed) == parent.0
        };
        self.chains.find(hash, is_wanted).copied()
    }

    #[inline]
    pub(crate) fn child(&self, state: State, symbol: S) -> Option<State> {
        let node = &self.nodes[state.index()];
        let word = node.word.load(Relaxed);
        if word & CONTINUES != 0 && node.symbol == symbol {
            Some(State(state.0 + 1))
        } else if word & BRANCHES != 0 {
            self.chain(state, symbol)
        } else {
            None
        }
    }

    /// One step of the search. The failure links from `state` to the root must be right.
    #[inline]
    pub(crate) fn step(&self, mut state: State, symbol: S) -> State {
        while state != State::START {
            if let Some(child) = self.child(state, symbol) {
                return child;
            }
            state = self.link(state);
        }
        (self.root.get(symbol.into()))
            .or_else(|| self.chain(State::START, symbol))
            .unwrap_or(State::START)
    }

    /// The failure link of `state`, given right links from its parent to the root.
    pub(crate) fn derive_link(&self, state: State) -> State {
        match self.edge_into(state) {
            (State::START, _) => State::START,
            (parent, symbol) => self.step(self.link(parent), symbol),
        }
    }

    /// Follows `pattern` as far as the trie spells it: the state reached and the symbols left.
    pub(crate) fn descend<'p>(&self, pattern: &'p [S]) -> (State, &'p [S]) {
        let mut state = State::START;
        for (depth, &symbol) in pattern.iter().enumerate() {
            match self.child(state, symbol) {
                Some(child) => state = child,
                None => return (state, &pattern[depth..]),
            }
        }
        (state, &[])
    }

    /// Whether a chain of `len` states is within the limit.
    pub(crate) fn has_room_for(&self, len: usize) -> bool {
        len < MAX_NODES - self.nodes.len()
    }

    /// Hangs a chain that spells `symbols` (one or more) from `parent` and returns its last state.
    pub(crate) fn add_chain(&mut self, parent: State, symbols: &[S]) -> Result<State, Error> {
        let needed = self
            .nodes
            .len()
            .saturating_add(symbols.len())
            .saturating_add(1);
        if !self.has_room_for(symbols.len()) {
            return Err(Cause::TooManyStates {
                needed,
                limit: MAX_NODES,
            }
            .into());
        }
        let first = State(self.node_count() + 1);
        let node = |at: usize| match symbols.get(at) {
            Some(&symbol) => Node::new(symbol, if at == 0 { parent.0 } else { CONTINUES }),
            None => Node::new(S::default(), 0),
        };
        self.nodes.append((0..symbols.len() + 1).map(node));
        self.raise(parent, BRANCHES);
        self.hash_chain(first);
        if parent == State::START {
            self.root.set(symbols[0].into(), first);
        }
        Ok(State(self.node_count() - 1))
    }

    fn hash_chain(&mut self, first: State) {
        let hash = |first: &State| hash_header(&self.hasher, &self.nodes[first.index() - 1]);
        self.chains.insert_unique(hash(&first), first, hash);
    }

    /// Prunes `leaf`, which has no children, and returns its parent. If that was the last state of
    /// its chain, the header goes too, and the caller decides whether the parent still branches.
    pub(crate) fn prune(&mut self, leaf: State) -> State {
        let (parent, symbol) = self.edge_into(leaf);
        if self.starts_chain(leaf) {
            let hash = hash_edge(&self.hasher, parent.0, symbol);
            if let Ok(entry) = self.chains.find_entry(hash, |&first| first == leaf) {
                entry.remove();
            }
            if parent == State::START {
                self.root.set(symbol.into(), State::START);
            }
            self.raise(State(leaf.0 - 1), DEAD);
        } else {
            self.lower(parent, CONTINUES);
        }
        self.raise(leaf, DEAD);
        parent
    }

    /// Closes the gaps that pruning left, in O(nodes), and returns the way to renumber old states.
    /// All failure links become meaningless.
    pub(crate) fn compact(&mut self) -> impl Fn(State) -> State + use<S> {
        let live = Marks::new(self.node_count(), |node| self.word(node) != DEAD);
        let renumber = move |state: State| State(live.before(state) as u32);
        self.nodes.retain(|node| node.word.load(Relaxed) != DEAD);
        self.chains = HashTable::with_capacity(self.chains.len());
        let mut root_edges = Vec::new();
        let mut header = State(1);
        while header.0 < self.node_count() {
            let (parent, first) = (renumber(self.link(header)), State(header.0 + 1));
            let node = &mut self.nodes[header.index()];
            *node.word.get_mut() = parent.0;
            if parent == State::START {
                root_edges.push((node.symbol.into(), first));
            }
            self.hash_chain(first);
            let continuing = (first.0..).take_while(|&state| self.has(State(state), CONTINUES));
            header = State(first.0 + continuing.count() as u32 + 1);
        }
        self.root = RootIndex::new(&root_edges);
        renumber
    }

    pub(crate) fn chain_count(&self) -> usize {
        self.chains.len()
    }

    /// Sizes the root's short cuts for the edges that it has now. O(chains).
    pub(crate) fn index_root(&mut self) {
        let edges: Vec<(u64, State)> = (self.chains.iter())
            .map(|&first| (self.edge_into(first), first))
            .filter(|&((parent, _), _)| parent == State::START)
            .map(|((_, symbol), first)| (symbol.into(), first))
            .collect();
        self.root = RootIndex::new(&edges);
    }

    pub(crate) fn shrink_to(&mut self, nodes: usize) {
        self.nodes.shrink_to(nodes);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes() + self.chains.allocation_size() + self.root.heap_bytes()
    }
}

#[inline]
fn hash_edge<S: Symbol>(hasher: &DefaultHashBuilder, parent: u32, symbol: S) -> u64 {
    hasher.hash_one((symbol.into(), parent))
}

fn hash_header<S: Symbol>(hasher: &DefaultHashBuilder, header: &Node<S>) -> u64 {
    hash_edge(hasher, header.word.load(Relaxed), header.symbol)
}
