//! Naming strings.

use core::hash::Hash;

use crate::error::{Cause, Error};
use crate::nodes::Nodes;
use crate::{Ancestry, Edge, ForkId, Name, Named, Strings, Witness};

/// Keeps forks, of which there are at most 1.25 a name, within 31 bits.
const MAX_NAMES: usize = 1 << 30;

/// Names strings of one length that are kept elsewhere. See the [crate] page for an example.
#[derive(Clone, Debug)]
pub struct WitnessTree<S> {
    string_len: usize,
    nodes: Nodes<S>,
}

impl<S: Copy + Eq + Hash + Default> WitnessTree<S> {
    /// An empty tree for strings of `string_len` symbols. It allocates nothing.
    pub fn new(string_len: usize) -> Self {
        Self {
            string_len,
            nodes: Nodes::new(),
        }
    }

    /// Names `string`, and counts one more copy of it. Expected O(m), amortised over the growth of
    /// the tables, with one string read from `kept` at most.
    ///
    /// # Errors
    ///
    /// If the string has the wrong length or is 2^32 symbols long, or the tree would pass 2^30 names
    /// or 2^32 - 1 copies of one. The tree is then unchanged.
    pub fn insert(&mut self, string: &[S], kept: &impl Strings<S>) -> Result<Named, Error> {
        let (found, expected) = (string.len(), self.string_len);
        if found != expected {
            return Err(Cause::WrongLength { found, expected }.into());
        }
        u32::try_from(found).map_err(|_| Cause::TooLong { found })?;
        let edge = match self.descend(|position| string[position]) {
            Err(missing) => {
                self.check_room()?;
                missing
            }
            Ok(name) => {
                let Some(position) = kept.mismatch(name, string) else {
                    let copies = self.nodes.copies(name).checked_add(1);
                    self.nodes
                        .set_copies(name, copies.ok_or(Cause::TooManyCopies)?);
                    return Ok(Named {
                        name,
                        is_new: false,
                    });
                };
                self.check_room()?;
                let fork =
                    self.nodes
                        .split_leaf(name, position as u32, kept.symbol(name, position));
                Edge::new(fork, string[position])
            }
        };
        Ok(Named {
            name: self.nodes.add_leaf(edge),
            is_new: true,
        })
    }

    /// The name of `string`, if an equal one is in the tree. Expected O(m), with one string read
    /// from `kept` at most.
    ///
    /// ```
    /// let kept = |_, at: usize| b"cat"[at];
    /// let mut tree = witness_tree::WitnessTree::new(3);
    /// let name = tree.insert(b"cat", &kept)?.name();
    /// assert_eq!((tree.find(b"cat", &kept), tree.find(b"cot", &kept)), (Some(name), None));
    /// # Ok::<(), witness_tree::Error>(())
    /// ```
    pub fn find(&self, string: &[S], kept: &impl Strings<S>) -> Option<Name> {
        if string.len() != self.string_len {
            return None;
        }
        self.candidate(|position| string[position])
            .filter(|&name| kept.mismatch(name, string).is_none())
    }

    /// The only name that a string could have, judging by the few positions that the tree asks
    /// `symbol_at` for. It is not compared in full. Expected O(depth).
    ///
    /// ```
    /// use witness_tree::{Name, WitnessTree};
    ///
    /// let words = [b"cat", b"cot"];
    /// let mut tree = WitnessTree::new(3);
    /// for word in words {
    ///     tree.insert(word, &|name: Name, at: usize| words[name.index()][at])?;
    /// }
    /// assert_eq!(tree.candidate(|at| b"dog"[at]), Some(Name::new(1)));
    /// assert_eq!(tree.candidate(|at| b"cut"[at]), None);
    /// # Ok::<(), witness_tree::Error>(())
    /// ```
    #[inline]
    pub fn candidate(&self, symbol_at: impl FnMut(usize) -> S) -> Option<Name> {
        self.descend(symbol_at).ok()
    }

    /// Where two named strings differ, or `None` if the names are equal or one is not in use.
    /// O(log depth), reading no string.
    pub fn witness(&self, first: Name, second: Name) -> Option<Witness<S>> {
        if first == second || self.count(first) == 0 || self.count(second) == 0 {
            return None;
        }
        let nodes = &self.nodes;
        Some(nodes.parting(nodes.leaf_edge(first), nodes.leaf_edge(second)))
    }

    /// The forks, for a copy that only gives witnesses.
    #[doc(hidden)]
    pub fn ancestry(&self) -> &impl Ancestry<S> {
        &self.nodes
    }

    /// One more than the largest number of a fork.
    #[doc(hidden)]
    pub fn fork_count(&self) -> usize {
        self.nodes.fork_count()
    }

    /// The edge above a name that is in use, unless that leaf is the root.
    #[doc(hidden)]
    pub fn leaf_edge(&self, name: Name) -> Option<Edge<S>> {
        Some(self.nodes.leaf_edge(name)).filter(|edge| edge.parent != ForkId::NONE)
    }

    /// Counts one copy fewer and returns how many are left, or `None` if `name` is not in use. At 0
    /// the name is free. Amortised O(1): now and then one call sweeps the tree in O(names).
    pub fn remove(&mut self, name: Name) -> Option<usize> {
        let left = self.nodes.copies(name).checked_sub(1)?;
        self.nodes.set_copies(name, left);
        if left == 0 {
            self.nodes.remove_leaf(name);
        }
        Some(left as usize)
    }

    /// How many strings bear `name`. O(1).
    pub fn count(&self, name: Name) -> usize {
        self.nodes.copies(name) as usize
    }

    /// The number of names in use, which is that of distinct strings. O(1).
    pub fn len(&self) -> usize {
        self.nodes.names()
    }

    /// Whether the tree holds no string. O(1).
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The length of the tree's strings. O(1).
    pub fn string_len(&self) -> usize {
        self.string_len
    }

    /// Gives back the room kept for growth. O(names).
    pub fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
    }

    /// The heap that the tree keeps. O(1).
    pub fn heap_bytes(&self) -> usize {
        self.nodes.heap_bytes()
    }

    /// The leaf that a string is led to, or else the edge that it lacks.
    #[inline]
    fn descend(&self, mut symbol_at: impl FnMut(usize) -> S) -> Result<Name, Edge<S>> {
        let mut node = self.nodes.root().ok_or_else(Edge::into_root)?;
        loop {
            let fork = match node.name() {
                Ok(name) => return Ok(name),
                Err(fork) => fork,
            };
            let edge = Edge::new(fork, symbol_at(self.nodes.position(fork)));
            node = self.nodes.child(edge).ok_or(edge)?;
        }
    }

    fn check_room(&self) -> Result<(), Cause> {
        if self.len() < MAX_NAMES {
            Ok(())
        } else {
            Err(Cause::TooManyNames { limit: MAX_NAMES })
        }
    }
}
