//! The tree of phrases, and reading any part of one.

use crate::Symbol;

/// An earlier phrase and one more cell. Phrases are numbered from 1; number 0 is the empty phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Phrase<T> {
    prefix: u32,
    last: T,
}

impl<T: Symbol> Phrase<T> {
    /// The phrase numbered `prefix`, followed by `last`.
    pub fn new(prefix: u32, last: T) -> Self {
        Self { prefix, last }
    }

    /// The number of the phrase that this one extends.
    pub fn prefix(self) -> u32 {
        self.prefix
    }

    /// The cell that it adds.
    pub fn last(self) -> T {
        self.last
    }
}

/// The number of a phrase that exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct PhraseId(pub(super) u32);

impl PhraseId {
    pub(super) const EMPTY: Self = Self(0);

    #[inline]
    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Node<T> {
    parent: PhraseId,
    /// An ancestor, placed in the skew-binary scheme so that any other is O(log len) steps away.
    jump: PhraseId,
    len: u32,
    last: T,
}

/// Each phrase is a child of its prefix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Trie<T> {
    nodes: Vec<Node<T>>,
}

impl<T: Symbol> Trie<T> {
    pub(super) fn new() -> Self {
        let root = Node {
            parent: PhraseId::EMPTY,
            jump: PhraseId::EMPTY,
            len: 0,
            last: T::default(),
        };
        Self { nodes: vec![root] }
    }

    /// The number of phrases, without the empty one.
    pub(super) fn count(&self) -> usize {
        self.nodes.len() - 1
    }

    #[inline]
    pub(super) fn len(&self, phrase: PhraseId) -> usize {
        self.node(phrase).len as usize
    }

    pub(super) fn phrases(&self) -> impl ExactSizeIterator<Item = Phrase<T>> + Clone {
        let phrase = |node: &Node<T>| Phrase::new(node.parent.0, node.last);
        self.nodes[1..].iter().map(phrase)
    }

    pub(super) fn push(&mut self, parent: PhraseId, last: T) -> PhraseId {
        let above = self.node(parent);
        let hop = self.node(above.jump);
        let equal_hops = above.len - hop.len == hop.len - self.node(hop.jump).len;
        self.nodes.push(Node {
            parent,
            jump: if equal_hops { hop.jump } else { parent },
            len: above.len + 1,
            last,
        });
        PhraseId(self.count() as u32)
    }

    /// Fills `cells` with the part of `phrase` that starts at `offset`, in O(cells + log len).
    #[inline]
    pub(super) fn read(&self, phrase: PhraseId, offset: usize, cells: &mut [T]) {
        let end = offset + cells.len();
        let mut node = self.node(phrase);
        while node.len as usize > end {
            let far = self.node(node.jump);
            let overshoots = (far.len as usize) < end;
            node = if overshoots {
                self.node(node.parent)
            } else {
                far
            };
        }
        for cell in cells.iter_mut().rev() {
            *cell = node.last;
            node = self.node(node.parent);
        }
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.nodes.capacity() * size_of::<Node<T>>()
    }

    #[inline]
    fn node(&self, phrase: PhraseId) -> &Node<T> {
        &self.nodes[phrase.0 as usize]
    }
}
