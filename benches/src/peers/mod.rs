//! The usual ways to search a grid for many patterns, in plain Rust on one thread.

mod bird_baker;
mod columns;
mod memmem;
mod rabin_karp;
mod tolerance;

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::Result;
use twod_grid::{Grid, PatternId, Symbol};

use crate::workloads::Workload;
use bird_baker::{BirdBaker, LARGEST_DFA_BYTES};
use memmem::Memmem;
use rabin_karp::RabinKarp;
pub use tolerance::scan_within;

/// One of the algorithms that twod is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Peer {
    /// A rolling 2D hash, one pass for each size of pattern.
    RabinKarp,
    /// Rows named by the `aho-corasick` crate, and names matched down the columns.
    BirdBaker,
    /// One `memchr::memmem` pass for each pattern.
    Memmem,
}

impl Peer {
    /// Every peer that searches. [`read`] is the fourth, and finds nothing.
    pub const ALL: [Self; 3] = [Self::RabinKarp, Self::BirdBaker, Self::Memmem];

    /// Whether it obeys a workload's masks. The others take every cell as fixed.
    pub fn obeys_masks(self) -> bool {
        self == Self::Memmem
    }

    /// Prepares the workload's patterns, none of which may be empty. The result borrows nothing,
    /// so its heap is all that the peer needs.
    ///
    /// # Errors
    ///
    /// If the patterns are too many for the `aho-corasick` crate.
    pub fn build<T: Symbol>(self, workload: &Workload<T>) -> Result<Searcher<T>> {
        let patterns = &workload.patterns;
        Ok(Searcher(match self {
            Self::RabinKarp => Built::RabinKarp(RabinKarp::new(patterns)),
            Self::BirdBaker => {
                Built::BirdBaker(Box::new(BirdBaker::new(patterns, LARGEST_DFA_BYTES)?))
            }
            Self::Memmem => Built::Memmem(Memmem::new(patterns, workload.masks.as_deref())),
        }))
    }
}

impl fmt::Display for Peer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::RabinKarp => "rabin-karp",
            Self::BirdBaker => "bird-baker",
            Self::Memmem => "memmem",
        })
    }
}

/// A peer, ready to search.
#[derive(Debug)]
pub struct Searcher<T>(Built<T>);

#[derive(Debug)]
enum Built<T> {
    RabinKarp(RabinKarp<T>),
    BirdBaker(Box<BirdBaker>),
    Memmem(Memmem<T>),
}

impl<T: Symbol> Searcher<T> {
    /// Bird-Baker for comparing space: a small dictionary is not given the faster, larger automaton.
    ///
    /// # Errors
    ///
    /// As for [`Peer::build`].
    pub fn lean_bird_baker(patterns: &[Grid<T>]) -> Result<Self> {
        Ok(Self(Built::BirdBaker(Box::new(BirdBaker::new(
            patterns, 0,
        )?))))
    }

    /// Calls `found(pattern, x, y)` for each occurrence, in any order.
    ///
    /// # Errors
    ///
    /// If the deadline passes first.
    pub fn for_each(
        &self,
        text: &Grid<T>,
        deadline: Deadline,
        mut found: impl FnMut(PatternId, usize, usize),
    ) -> Result<(), CutOff> {
        match &self.0 {
            Built::RabinKarp(peer) => peer.for_each(text, deadline, &mut found),
            Built::BirdBaker(peer) => peer.for_each(text, deadline, &mut found),
            Built::Memmem(peer) => peer.for_each(text, deadline, &mut found),
        }
    }

    /// The number of occurrences.
    ///
    /// # Errors
    ///
    /// If the deadline passes first.
    pub fn count(&self, text: &Grid<T>, deadline: Deadline) -> Result<u64, CutOff> {
        let mut count = 0;
        self.for_each(text, deadline, |_, _, _| count += 1)?;
        Ok(count)
    }
}

/// The XOR of all cells: the floor for anything that reads every one.
pub fn read<T: Symbol>(text: &Grid<T>) -> u64 {
    let (blocks, rest) = bytemuck::cast_slice::<T, u8>(text.cells()).as_chunks::<64>();
    let mut lanes = [0; 64];
    let mut add = |bytes: &[u8]| lanes.iter_mut().zip(bytes).for_each(|(a, b)| *a ^= b);
    blocks.iter().for_each(|block| add(block));
    add(rest);
    let cells = lanes.chunks(size_of::<T>());
    cells.fold(0, |sum, cell| {
        sum ^ bytemuck::pod_read_unaligned::<T>(cell).to_u64()
    })
}

/// When a search gives up.
#[derive(Clone, Copy, Debug)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    /// Lets a search finish.
    pub const NEVER: Self = Self(None);

    /// `limit` from now.
    pub fn after(limit: Duration) -> Self {
        Self(Instant::now().checked_add(limit))
    }

    /// Fails once it has passed.
    pub fn check(self) -> Result<(), CutOff> {
        match self.0 {
            Some(end) if Instant::now() >= end => Err(CutOff),
            _ => Ok(()),
        }
    }
}

/// A search met its [`Deadline`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CutOff;

impl fmt::Display for CutOff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the search was cut off at its deadline")
    }
}

impl std::error::Error for CutOff {}

/// The patterns with their ids.
fn numbered<T>(patterns: &[Grid<T>]) -> impl Iterator<Item = (PatternId, &Grid<T>)> {
    (0..).map(PatternId::new).zip(patterns)
}

/// Whether `pattern` lies in `text` at `(x, y)`, where it fits.
#[inline]
fn occurs_at<T: Symbol>(pattern: &Grid<T>, text: &Grid<T>, x: usize, y: usize) -> bool {
    let width = pattern.width();
    let text_rows = text.cells()[y * text.width() + x..].chunks(text.width());
    let mut rows = pattern.cells().chunks_exact(width).zip(text_rows);
    rows.all(|(row, text_row)| *row == text_row[..width])
}
