//! The tree's storage: nodes that know the edge above them, and a hash table for going down.

use alloc::vec::Vec;
use core::hash::{BuildHasher, Hash};

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::{Ancestry, Edge, ForkId, Name};

const LEAF_BIT: u32 = 1 << 31;

/// A leaf or a fork, in 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node(u32);

impl Node {
    fn leaf(name: Name) -> Self {
        Self(name.0 | LEAF_BIT)
    }

    /// The name of a leaf, or else the fork.
    #[inline]
    pub(crate) fn name(self) -> Result<Name, ForkId> {
        if self.0 & LEAF_BIT != 0 {
            Ok(Name(self.0 & !LEAF_BIT))
        } else {
            Err(ForkId(self.0))
        }
    }
}

#[derive(Clone, Debug)]
struct Leaf<S> {
    edge: Edge<S>,
    /// 0 while the name is free.
    copies: u32,
}

/// An inner node. It always comes after its parent in `Nodes::forks`.
#[derive(Clone, Copy, Debug)]
struct Fork<S> {
    edge: Edge<S>,
    position: u32,
    /// 0 once the fork is dead.
    children: u32,
    depth: u32,
    /// See [`Ancestry::jump`].
    jump: ForkId,
}

#[derive(Clone, Debug)]
pub(crate) struct Nodes<S> {
    root: Option<Node>,
    leaves: Vec<Leaf<S>>,
    forks: Vec<Fork<S>>,
    free_names: Vec<Name>,
    /// Every node but the root, found by the edge above it.
    below: HashTable<Node>,
    hasher: DefaultHashBuilder,
}

impl<S: Copy + Eq + Hash + Default> Nodes<S> {
    pub(crate) fn new() -> Self {
        Self {
            root: None,
            leaves: Vec::new(),
            forks: Vec::new(),
            free_names: Vec::new(),
            below: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub(crate) fn root(&self) -> Option<Node> {
        self.root
    }

    pub(crate) fn names(&self) -> usize {
        self.leaves.len() - self.free_names.len()
    }

    pub(crate) fn copies(&self, name: Name) -> u32 {
        self.leaves.get(name.index()).map_or(0, |leaf| leaf.copies)
    }

    pub(crate) fn set_copies(&mut self, name: Name, copies: u32) {
        self.leaves[name.index()].copies = copies;
    }

    fn fork(&self, id: ForkId) -> &Fork<S> {
        &self.forks[id.0 as usize]
    }

    #[inline]
    pub(crate) fn child(&self, edge: Edge<S>) -> Option<Node> {
        let is_wanted = |&node: &Node| edge_above(&self.leaves, &self.forks, node) == edge;
        self.below
            .find(self.hasher.hash_one(edge), is_wanted)
            .copied()
    }

    /// Hangs `node` from the edge that it records.
    fn attach(&mut self, node: Node) {
        let edge = edge_above(&self.leaves, &self.forks, node);
        if edge.parent == ForkId::NONE {
            self.root = Some(node);
            return;
        }
        self.forks[edge.parent.0 as usize].children += 1;
        let hash = |&node: &Node| {
            self.hasher
                .hash_one(edge_above(&self.leaves, &self.forks, node))
        };
        // Left to itself, a table that removals have filled with tombstones may double.
        if self.below.len() == self.below.capacity() {
            let roomier = HashTable::with_capacity(self.below.len() + self.below.len() / 16 + 1);
            for known in core::mem::replace(&mut self.below, roomier) {
                self.below.insert_unique(hash(&known), known, hash);
            }
        }
        self.below.insert_unique(hash(&node), node, hash);
    }

    /// Undoes `attach`, and returns the edge that `node` hung from.
    fn detach(&mut self, node: Node) -> Edge<S> {
        let edge = edge_above(&self.leaves, &self.forks, node);
        match self
            .below
            .find_entry(self.hasher.hash_one(edge), |&other| other == node)
        {
            Ok(entry) => {
                entry.remove();
                self.forks[edge.parent.0 as usize].children -= 1;
            }
            Err(_) => self.root = None,
        }
        edge
    }

    pub(crate) fn add_leaf(&mut self, edge: Edge<S>) -> Name {
        let leaf = Leaf { edge, copies: 1 };
        let name = self
            .free_names
            .pop()
            .unwrap_or(Name(self.leaves.len() as u32));
        match self.leaves.get_mut(name.index()) {
            Some(freed) => *freed = leaf,
            None => push_gently(&mut self.leaves, leaf),
        }
        self.attach(Node::leaf(name));
        name
    }

    fn add_fork(&mut self, edge: Edge<S>, position: u32) -> ForkId {
        let id = ForkId(self.forks.len() as u32);
        let (depth, jump) = self
            .forks
            .get(edge.parent.0 as usize)
            .map_or((0, id), |parent| {
                let above = self.fork(parent.jump);
                let equal_spans =
                    parent.depth - above.depth == above.depth - self.fork(above.jump).depth;
                (
                    parent.depth + 1,
                    if equal_spans { above.jump } else { edge.parent },
                )
            });
        push_gently(
            &mut self.forks,
            Fork {
                edge,
                position,
                children: 0,
                depth,
                jump,
            },
        );
        self.attach(Node(id.0));
        id
    }

    /// Puts a fork in the place of the leaf `name`, whose string has `symbol` at `position`.
    pub(crate) fn split_leaf(&mut self, name: Name, position: u32, symbol: S) -> ForkId {
        let edge = self.detach(Node::leaf(name));
        let fork = self.add_fork(edge, position);
        self.leaves[name.index()].edge = Edge::new(fork, symbol);
        self.attach(Node::leaf(name));
        fork
    }

    /// Frees `name`. A fork left with one child stays until the next sweep, since taking it out
    /// would change the depth of everything below it.
    pub(crate) fn remove_leaf(&mut self, name: Name) {
        let mut parent = self.detach(Node::leaf(name)).parent;
        while parent != ForkId::NONE && self.fork(parent).children == 0 {
            parent = self.detach(Node(parent.0)).parent;
        }
        push_gently(&mut self.free_names, name);
        if self.root.is_none() {
            *self = Self::new();
        } else if self.forks.len() > self.names() + self.names() / 4 {
            self.sweep();
        }
    }

    /// Drops the forks with fewer than two children. Fewer forks than names remain, so a fifth of
    /// those swept are dropped, which pays for the sweep.
    fn sweep(&mut self) {
        let old_forks = core::mem::take(&mut self.forks);
        let old_root = self.root;
        let old_below = core::mem::take(&mut self.below);
        // For each old fork: its new id, or, if it is dropped, the edge that its child takes over.
        let mut fates: Vec<Result<ForkId, Edge<S>>> = Vec::with_capacity(old_forks.len());
        let moved = |fates: &[Result<ForkId, Edge<S>>], edge: Edge<S>| match fates
            .get(edge.parent.0 as usize)
        {
            Some(&Ok(parent)) => Edge::new(parent, edge.symbol),
            Some(&Err(inherited)) => inherited,
            None => edge,
        };
        for fork in old_forks {
            let edge = moved(&fates, fork.edge);
            fates.push(if fork.children > 1 {
                Ok(self.add_fork(edge, fork.position))
            } else {
                Err(edge)
            });
        }
        for name in old_below
            .into_iter()
            .chain(old_root)
            .filter_map(|node| node.name().ok())
        {
            let leaf = &mut self.leaves[name.index()];
            leaf.edge = moved(&fates, leaf.edge);
            self.attach(Node::leaf(name));
        }
    }

    pub(crate) fn fork_count(&self) -> usize {
        self.forks.len()
    }

    pub(crate) fn leaf_edge(&self, name: Name) -> Edge<S> {
        self.leaves[name.index()].edge
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.leaves.shrink_to_fit();
        self.forks.shrink_to_fit();
        self.free_names.shrink_to_fit();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.leaves.capacity() * size_of::<Leaf<S>>()
            + self.forks.capacity() * size_of::<Fork<S>>()
            + self.free_names.capacity() * size_of::<Name>()
            + self.below.allocation_size()
    }
}

impl<S: Copy + Eq + Hash + Default> Ancestry<S> for Nodes<S> {
    #[inline]
    fn edge(&self, fork: ForkId) -> Edge<S> {
        self.fork(fork).edge
    }

    #[inline]
    fn position(&self, fork: ForkId) -> usize {
        self.fork(fork).position as usize
    }

    #[inline]
    fn depth(&self, fork: ForkId) -> usize {
        self.fork(fork).depth as usize
    }

    #[inline]
    fn jump(&self, fork: ForkId) -> ForkId {
        self.fork(fork).jump
    }
}

#[inline]
fn edge_above<S: Copy>(leaves: &[Leaf<S>], forks: &[Fork<S>], node: Node) -> Edge<S> {
    match node.name() {
        Ok(name) => leaves[name.index()].edge,
        Err(fork) => forks[fork.0 as usize].edge,
    }
}

/// Grows by a quarter where a vector would double, since small size is the point of the tree.
fn push_gently<T>(vector: &mut Vec<T>, item: T) {
    if vector.len() == vector.capacity() {
        vector.reserve_exact(vector.len() / 4 + 1);
    }
    vector.push(item);
}
