//! Golly's macrocell format: a quadtree in which equal squares are stored once.
//!
//! A short file can stand for a vast field, so each node knows its bounds and its number of runs,
//! and the limits are checked on the root before anything is expanded.

use std::num::NonZeroUsize;

use super::{
    Bounds, LiveRun, check_field, check_memory, field, live_spans, names_history_rule, no_live_cell,
};
use crate::error::{Error, ErrorKind, Result};
use crate::input::Input;
use crate::options::MemoryLimit;
use crate::page::Page;
use crate::read::text::lines::Lines;
use crate::warning::ReadWarning;

/// The level of a square of two states that is spelt out, and its side.
const BITMAP_LEVEL: u32 = 3;
const BITMAP_SIDE: usize = 1 << BITMAP_LEVEL;
/// Coordinates within a square of this level fit an `i64`.
const MAX_LEVEL: u32 = 62;

/// A node's place in the file, from 1.
#[derive(Clone, Copy)]
struct NodeId(NonZeroUsize);

/// A square whose side is 2 to the power of `level`.
struct Node {
    level: u32,
    square: Square,
    /// Of the live cells, from the square's top left corner.
    bounds: Option<Bounds>,
    /// Runs that cross from one leaf to the next count once for each.
    runs: u64,
    is_quarter: bool,
}

/// Quarters and states go left to right, and then top to bottom.
enum Square {
    Bitmap([[u8; BITMAP_SIDE]; BITMAP_SIDE]),
    States([u8; 4]),
    /// A quarter with no live cell has no node.
    Quarters([Option<NodeId>; 4]),
}

#[derive(Default)]
struct Tree {
    nodes: Vec<Node>,
}

pub(crate) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let mut lines = Lines::new(input, memory);
    let (mut tree, mut history_states, mut has_timeline) = (Tree::default(), false, false);
    while lines.advance()? {
        match lines.bytes().trim_ascii() {
            [b'#', b'R', rule @ ..] => history_states = names_history_rule(rule),
            comment @ [b'#', ..] => has_timeline |= comment.starts_with(b"#FRAMES"),
            [] | [b'[', ..] => {}
            line => {
                // A growing vector may be half empty.
                memory.check(
                    "the field's squares",
                    &[tree.nodes.len(), size_of::<Node>(), 2],
                )?;
                tree.push(line).map_err(|error| lines.locate(error))?;
            }
        }
    }
    let (root, others) = tree.nodes.split_last().ok_or_else(no_live_cell)?;
    if !has_timeline && others.iter().any(|node| node.runs > 0 && !node.is_quarter) {
        return Err(Error::malformed(
            "the file is truncated: its last square does not hold all the others",
        ));
    }
    let bounds = root.bounds.ok_or_else(no_live_cell)?;
    let size = check_field(bounds.size())?;
    check_memory(memory, size.1, root.runs)?;
    let mut runs = Vec::with_capacity(root.runs as usize);
    tree.expand(root, (0, 0), bounds, &mut runs);
    let mut page = field(runs, size)?;
    page.facts.history_states = history_states;
    page.facts
        .warnings
        .extend(has_timeline.then_some(ReadWarning::UnreadPages));
    Ok(page)
}

impl Tree {
    fn push(&mut self, line: &[u8]) -> Result<()> {
        let (level, square) = match line[0] {
            b'.' | b'*' | b'$' => (BITMAP_LEVEL, bitmap(line)?),
            _ => self.numbered_square(line)?,
        };
        let mut node = Node {
            level,
            square,
            bounds: None,
            runs: 0,
            is_quarter: false,
        };
        let (mut bounds, mut runs) = (None, 0_u64);
        node.each_leaf_run(|x, y, len, _| {
            Bounds::of_run(x, y, len).add_to(&mut bounds);
            runs += 1;
        });
        for ((x, y), quarter) in self.quarters(&node) {
            if let Some(Bounds {
                left,
                top,
                right,
                bottom,
            }) = quarter.bounds
            {
                Bounds {
                    left: left + x,
                    top: top + y,
                    right: right + x,
                    bottom: bottom + y,
                }
                .add_to(&mut bounds);
            }
            runs = runs.saturating_add(quarter.runs);
        }
        (node.bounds, node.runs) = (bounds, runs);
        if let Square::Quarters(ids) = node.square {
            for NodeId(number) in ids.into_iter().flatten() {
                self.nodes[number.get() - 1].is_quarter = true;
            }
        }
        self.nodes.push(node);
        Ok(())
    }

    /// Reads a level and four numbers, which are states at level 1 and earlier nodes above it.
    fn numbered_square(&self, line: &[u8]) -> Result<(u32, Square)> {
        let words = str::from_utf8(line).unwrap_or("").split_ascii_whitespace();
        let numbers: Option<Vec<u32>> = words.take(6).map(|word| word.parse().ok()).collect();
        let Some(&[level @ (1..), a, b, c, d]) = numbers.as_deref() else {
            return Err(Error::malformed("expected a level and four squares"));
        };
        let parts = [a, b, c, d];
        if level > MAX_LEVEL {
            let cause = format_args!("a square of level {level} is past the limit of {MAX_LEVEL}");
            return Err(Error::new(ErrorKind::TooLarge, cause));
        }
        if level == 1 {
            if parts.iter().any(|&state| state > 255) {
                return Err(Error::malformed("a state is over 255"));
            }
            return Ok((level, Square::States(parts.map(|state| state as u8))));
        }
        let quarters = parts.map(|number| NonZeroUsize::new(number as usize).map(NodeId));
        for &id @ NodeId(number) in quarters.iter().flatten() {
            if self
                .get(id)
                .is_none_or(|quarter| quarter.level != level - 1)
            {
                return Err(Error::malformed(format_args!(
                    "square {number} is not an earlier one of level {}",
                    level - 1
                )));
            }
        }
        Ok((level, Square::Quarters(quarters)))
    }

    fn get(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(id.0.get() - 1)
    }

    /// The quarters of `node` that have live cells, each with its corner.
    fn quarters(&self, node: &Node) -> impl Iterator<Item = ((i64, i64), &Node)> {
        let ids = match node.square {
            Square::Quarters(ids) => ids,
            _ => [None; 4],
        };
        let half = 1_i64 << (node.level - 1);
        (0..).zip(ids).filter_map(move |(index, id)| {
            let quarter = self.get(id?).filter(|quarter| quarter.runs > 0)?;
            Some(((index % 2 * half, index / 2 * half), quarter))
        })
    }

    fn expand(&self, node: &Node, (left, top): (i64, i64), field: Bounds, runs: &mut Vec<LiveRun>) {
        node.each_leaf_run(|x, y, len, state| runs.push(field.run(left + x, top + y, len, state)));
        for ((x, y), quarter) in self.quarters(node) {
            self.expand(quarter, (left + x, top + y), field, runs);
        }
    }
}

impl Node {
    /// Calls `visit` with the column, row, length and state of each live run of a leaf.
    fn each_leaf_run(&self, mut visit: impl FnMut(i64, i64, usize, u8)) {
        match &self.square {
            Square::Bitmap(rows) => {
                for (y, row) in (0..).zip(rows) {
                    live_spans(row).for_each(|(x, len)| visit(x, y, len, 1));
                }
            }
            Square::States(states) => {
                for (index, &state) in (0..).zip(states).filter(|(_, state)| **state != 0) {
                    visit(index % 2, index / 2, 1, state);
                }
            }
            Square::Quarters(_) => {}
        }
    }
}

/// Reads rows of `.` and `*` that each end in `$`.
fn bitmap(line: &[u8]) -> Result<Square> {
    let mut rows = [[b'.'; BITMAP_SIDE]; BITMAP_SIDE];
    let (mut x, mut y) = (0, 0);
    for &byte in line {
        match byte {
            b'$' => (x, y) = (0, y + 1),
            b'.' | b'*' if x.max(y) < BITMAP_SIDE => {
                rows[y][x] = byte;
                x += 1;
            }
            b'.' | b'*' => {
                return Err(Error::malformed("the cells pass the edge of an 8x8 square"));
            }
            _ => {
                return Err(Error::malformed(format_args!(
                    "'{}' is not a cell",
                    byte.escape_ascii()
                )));
            }
        }
    }
    Ok(Square::Bitmap(rows))
}
