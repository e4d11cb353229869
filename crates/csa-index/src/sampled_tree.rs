//! A few nodes of the suffix tree, which bound the steps that an LCP takes.
//!
//! With spacing h, a node is kept if its depth is a positive multiple of h and some node leads to
//! it by exactly h suffix links. Each kept node has those h nodes to itself, so at most n/h are
//! kept. Step two suffixes that share 2h symbols or more: at one of the steps from h to 2h − 1,
//! their lowest common ancestor is a kept node, and its depth gives the answer. This is the
//! sampling of Russo, Navarro and Oliveira's fully-compressed suffix tree.

use crate::bits::{RangeMin, Sorted, SortedWriter};

/// For each boundary between two rows, the *level* (depth over spacing) of the deepest kept node
/// that has both, stored once for each run of boundaries that agree. Boundary `b` follows
/// row `b`.
#[derive(Clone)]
pub(crate) struct SampledTree {
    spacing: usize,
    run_starts: Sorted,
    levels: RangeMin,
}

impl SampledTree {
    pub(crate) fn spacing(&self) -> usize {
        self.spacing
    }

    /// The depth of the deepest kept node over two different rows, or 0.
    pub(crate) fn shared_depth(&self, a: usize, b: usize) -> usize {
        let first = self.run_starts.floor(a.min(b) as u64);
        let last = self.run_starts.floor(a.max(b) as u64 - 1);
        self.levels.min(first..last + 1) * self.spacing
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of::<Self>() + self.run_starts.heap_bytes() + self.levels.heap_bytes()
    }
}

/// The rows that share `level × spacing` symbols, while more may follow.
struct OpenNode {
    first_row: u32,
    level: u32,
    kept: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Node {
    first_row: u32,
    level: u32,
    last_row: u32,
}

/// Finds the kept nodes in one pass over the rows.
pub(crate) struct TreeWriter {
    spacing: u32,
    /// The ancestors of the latest row, shallowest first.
    open: Vec<OpenNode>,
    kept: Vec<Node>,
}

impl TreeWriter {
    pub(crate) fn new(spacing: usize) -> Self {
        Self {
            spacing: spacing as u32,
            open: Vec::new(),
            kept: Vec::new(),
        }
    }

    /// Takes the next row, from 1. It shares `lcp` symbols with the row before it, and the suffix
    /// that is one spacing longer shares `longer_lcp` with the row before that one.
    #[inline]
    pub(crate) fn push(&mut self, row: u32, lcp: u32, longer_lcp: u32) {
        if lcp < self.spacing && self.open.is_empty() {
            return;
        }
        let level = lcp / self.spacing;
        let first_row = self.close_deeper_than(level, row - 1);
        if level > self.open.last().map_or(0, |node| node.level) {
            self.open.push(OpenNode {
                first_row,
                level,
                kept: false,
            });
        }
        if longer_lcp >= 2 * self.spacing && longer_lcp.is_multiple_of(self.spacing) {
            let linked = longer_lcp / self.spacing - 1;
            let ancestor = self.open.partition_point(|node| node.level < linked);
            self.open[ancestor].kept = true;
        }
    }

    /// Returns the first row of the shallowest node closed, or `last_row` if none was.
    fn close_deeper_than(&mut self, level: u32, last_row: u32) -> u32 {
        let mut first_row = last_row;
        while let Some(node) = self.open.pop_if(|node| node.level > level) {
            first_row = node.first_row;
            if node.kept {
                self.kept.push(Node {
                    first_row,
                    level: node.level,
                    last_row,
                });
            }
        }
        first_row
    }

    /// `None` if no node is kept, which means that every LCP is under two spacings.
    pub(crate) fn finish(mut self, last_row: u32) -> Option<SampledTree> {
        self.close_deeper_than(0, last_row);
        if self.kept.is_empty() {
            return None;
        }
        drop(self.open);
        self.kept.sort_unstable();

        let (mut starts, mut levels) = (SortedWriter::new(), vec![0]);
        starts.push(0);
        let mut latest_start = 0;
        let mut begin_run = |start: u32, level: u32| {
            if start == latest_start {
                levels.pop();
            } else {
                starts.push(start.into());
            }
            levels.push(level);
            latest_start = start;
        };
        let mut around: Vec<Node> = Vec::new();
        for next in self.kept.iter().map(Some).chain([None]) {
            let next_row = next.map_or(u32::MAX, |node| node.first_row);
            while let Some(ended) = around.pop_if(|node| node.last_row <= next_row) {
                begin_run(ended.last_row, around.last().map_or(0, |node| node.level));
            }
            if let Some(&node) = next {
                begin_run(node.first_row, node.level);
                around.push(node);
            }
        }
        Some(SampledTree {
            spacing: self.spacing as usize,
            run_starts: starts.finish(),
            levels: RangeMin::new(levels),
        })
    }
}
