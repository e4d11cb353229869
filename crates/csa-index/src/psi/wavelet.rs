//! Ψ as a wavelet tree of Huffman shape, in space that follows the entropy of order 0.
//!
//! The tree holds the code that precedes each row's suffix: the Burrows-Wheeler transform. Ψ of
//! the k-th row that starts with a code is the place of that code's k-th occurrence there. A step
//! takes one rank or select for each bit of the code's Huffman word.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Step;
use crate::alphabet::Code;
use crate::bits::RankedBits;

/// A leaf or a fork. Leaves are numbered by their codes, and forks follow, the root last.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct NodeId(u16);

/// One step of the way between the root and a leaf.
#[derive(Clone, Copy)]
struct Turn {
    fork: u16,
    right: bool,
}

/// The tree without its bits, which is enough to tell its size.
#[derive(Clone)]
pub(super) struct Shape {
    /// The first row of each code, and the number of rows.
    first_rows: Box<[u32]>,
    children: Box<[[NodeId; 2]]>,
    fork_lens: Box<[u32]>,
    /// The way down to each code, end to end, and where each starts.
    turns: Box<[Turn]>,
    way_starts: Box<[u16]>,
}

impl Shape {
    /// The largest alphabet that is tried. With more, the tree's depth makes steps too slow.
    pub(super) const MOST_SYMBOLS: usize = 256;

    /// Takes the number of rows of each code, two codes or more.
    pub(super) fn new(counts: &[u32]) -> Self {
        let leaves = counts
            .iter()
            .zip(0..)
            .map(|(&count, code)| Reverse((count, NodeId(code))));
        let mut queue: BinaryHeap<_> = leaves.collect();
        let mut above = vec![None; 2 * counts.len() - 1];
        let (mut children, mut fork_lens) = (Vec::new(), Vec::new());
        while let (Some(Reverse(left)), Some(Reverse(right))) = (queue.pop(), queue.pop()) {
            let fork = children.len() as u16;
            above[usize::from(left.1.0)] = Some(Turn { fork, right: false });
            above[usize::from(right.1.0)] = Some(Turn { fork, right: true });
            children.push([left.1, right.1]);
            fork_lens.push(left.0 + right.0);
            queue.push(Reverse((
                left.0 + right.0,
                NodeId(counts.len() as u16 + fork),
            )));
        }

        let (mut first_rows, mut turns, mut way_starts) = (vec![0], Vec::new(), vec![0]);
        for (code, count) in counts.iter().enumerate() {
            first_rows.push(first_rows[code] + count);
            let next = |turn: &Turn| above[counts.len() + usize::from(turn.fork)];
            turns.extend(std::iter::successors(above[code], next));
            turns[usize::from(way_starts[code])..].reverse();
            way_starts.push(turns.len() as u16);
        }
        Self {
            first_rows: first_rows.into(),
            children: children.into(),
            fork_lens: fork_lens.into(),
            turns: turns.into(),
            way_starts: way_starts.into(),
        }
    }

    #[inline]
    fn way(&self, code: usize) -> &[Turn] {
        &self.turns[usize::from(self.way_starts[code])..usize::from(self.way_starts[code + 1])]
    }

    /// About what the whole tree would take.
    pub(super) fn estimate_bytes(&self) -> usize {
        let forks = self
            .fork_lens
            .iter()
            .map(|&len| RankedBits::estimate_bytes(len as usize));
        size_of::<Wavelet>() + self.heap_bytes() + forks.sum::<usize>()
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.first_rows)
            + size_of_val(&*self.children)
            + size_of_val(&*self.fork_lens)
            + size_of_val(&*self.turns)
            + size_of_val(&*self.way_starts)
    }
}

#[derive(Clone)]
pub(super) struct Wavelet {
    shape: Shape,
    forks: Box<[RankedBits]>,
}

impl Wavelet {
    /// Takes the code that precedes each row's suffix.
    pub(super) fn new(shape: Shape, preceding: Vec<u16>) -> Self {
        let blank = |&len: &u32| (RankedBits::blank(len as usize), 0);
        let mut forks: Vec<_> = shape.fork_lens.iter().map(blank).collect();
        for code in preceding {
            for turn in shape.way(code.into()) {
                let (bits, len) = &mut forks[usize::from(turn.fork)];
                bits.set_if(*len, turn.right);
                *len += 1;
            }
        }
        let forks = forks
            .into_iter()
            .map(|(bits, _)| RankedBits::new(bits))
            .collect();
        Self { shape, forks }
    }

    pub(super) fn step(&self, row: usize) -> Step {
        let first_rows = &self.shape.first_rows;
        let code = first_rows.partition_point(|&first| first as usize <= row) - 1;
        let up = |rank, turn: &Turn| self.forks[usize::from(turn.fork)].select(turn.right, rank);
        Step {
            first: Code(code as u32),
            rest: self
                .shape
                .way(code)
                .iter()
                .rfold(row - first_rows[code] as usize, up),
        }
    }

    /// For each of `rows`, how many suffixes come before `first` followed by the one there.
    pub(super) fn prepend<const N: usize>(&self, first: Code, mut rows: [usize; N]) -> [usize; N] {
        let code = first.0 as usize;
        for turn in self.shape.way(code) {
            let fork = &self.forks[usize::from(turn.fork)];
            rows = rows.map(|row| fork.rank(turn.right, row));
        }
        rows.map(|rank| self.shape.first_rows[code] as usize + rank)
    }

    /// Calls `visit` with each row and its step, in the order of Ψ.
    pub(super) fn for_each_step(&self, mut visit: impl FnMut(usize, Step)) {
        let mut next_rows = self.shape.first_rows.to_vec();
        let (codes, root) = (next_rows.len() - 1, self.forks.len() - 1);
        let mut read = vec![0; self.forks.len()];
        for rest in 0..self.shape.fork_lens[root] as usize {
            let mut node = codes + root;
            while let Some(fork) = node.checked_sub(codes) {
                let right = self.forks[fork].get(read[fork]);
                read[fork] += 1;
                node = self.shape.children[fork][usize::from(right)].0.into();
            }
            visit(
                next_rows[node] as usize,
                Step {
                    first: Code(node as u32),
                    rest,
                },
            );
            next_rows[node] += 1;
        }
    }

    pub(super) fn text_bytes(&self) -> usize {
        self.forks.iter().map(RankedBits::bit_bytes).sum()
    }

    pub(super) fn directory_bytes(&self) -> usize {
        let forks: usize = self.forks.iter().map(RankedBits::directory_bytes).sum();
        size_of::<Self>() + self.shape.heap_bytes() + size_of_val(&*self.forks) + forks
    }
}
