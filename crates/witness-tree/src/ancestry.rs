//! Going up a tree: all that a witness needs, however the forks are stored.

use crate::Witness;

/// The number of a fork, which is an inner node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ForkId(pub(crate) u32);

impl ForkId {
    /// The parent of the root.
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// The fork with this number.
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The number, for indexing a table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The edge above a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge<S> {
    /// The fork that it leaves.
    pub parent: ForkId,
    /// What the strings below it have at that fork's position.
    pub symbol: S,
}

impl<S> Edge<S> {
    /// The edge that leaves `parent` by `symbol`.
    #[inline]
    pub fn new(parent: ForkId, symbol: S) -> Self {
        Self { parent, symbol }
    }
}

impl<S: Default> Edge<S> {
    pub(crate) fn into_root() -> Self {
        Self::new(ForkId::NONE, S::default())
    }
}

/// The forks of a tree, or of a copy of it.
pub trait Ancestry<S: Copy> {
    /// The edge above a fork that is not the root.
    fn edge(&self, fork: ForkId) -> Edge<S>;

    /// The position at which the strings below a fork part.
    fn position(&self, fork: ForkId) -> usize;

    /// The number of forks above a fork.
    fn depth(&self, fork: ForkId) -> usize;

    /// An ancestor whose distance depends on the depth alone, in the skew-binary manner that reaches
    /// any ancestor in O(log depth) moves.
    fn jump(&self, fork: ForkId) -> ForkId;

    /// The witness at the lowest common ancestor of two different leaves, given the edges above them.
    fn parting(&self, first: Edge<S>, second: Edge<S>) -> Witness<S> {
        let depth = self.depth(first.parent).min(self.depth(second.parent));
        let (mut first, mut second) = (climb(self, first, depth), climb(self, second, depth));
        while first.parent != second.parent {
            let (one, other) = (self.jump(first.parent), self.jump(second.parent));
            (first, second) = if one == other {
                (self.edge(first.parent), self.edge(second.parent))
            } else {
                // Still below the ancestor, so these symbols are replaced before the loop ends.
                (
                    Edge::new(one, first.symbol),
                    Edge::new(other, second.symbol),
                )
            };
        }
        Witness {
            position: self.position(first.parent),
            symbols: (first.symbol, second.symbol),
        }
    }
}

/// The edge at or above `edge` whose parent is at `depth`.
fn climb<S: Copy>(forks: &(impl Ancestry<S> + ?Sized), mut edge: Edge<S>, depth: usize) -> Edge<S> {
    let mut fork = edge.parent;
    while forks.depth(fork) > depth {
        let jump = forks.jump(fork);
        if forks.depth(jump) > depth {
            fork = jump;
        } else {
            edge = forks.edge(fork);
            fork = edge.parent;
        }
    }
    edge
}
