//! From the hash of a gram to the members that entered it.

use smallvec::{SmallVec, smallvec};
use twod_core::GroupId;

use crate::kernels::prefetch;
use crate::member::{MemberId, Members};
use crate::vec_bytes;

/// A gram of a member, whose top left cell is at `x`, `y` in the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) member: MemberId,
    pub(crate) x: u16,
    pub(crate) y: u16,
}

/// The entries of one group under one hash. Keeping groups apart lets a search pass over one that
/// was handed to its linear engine in O(1), however many entries it has.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub(crate) group: Option<GroupId>,
    pub(crate) entries: SmallVec<[Entry; 2]>,
    /// The place of the next run under the same hash.
    next: Option<u32>,
}

/// What the table holds under a hash.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Bucket {
    Empty,
    One(Entry),
    Many(RunId),
}

/// The first of the runs under a hash.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RunId(u32);

/// A hash and its only entry, or, in place of the entry's member, `VACANT` or `SHARED | run`.
#[derive(Clone, Copy, Debug)]
struct Cell {
    hash: u32,
    entry: Entry,
}

const VACANT: u32 = u32::MAX;
const SHARED: u32 = 1 << 31;

impl Cell {
    fn marked(hash: u32, mark: u32) -> Self {
        let member = MemberId(mark);
        let entry = Entry { member, x: 0, y: 0 };
        Self { hash, entry }
    }

    #[inline]
    fn is_vacant(self) -> bool {
        self.entry.member.0 == VACANT
    }

    #[inline]
    fn bucket(self) -> Bucket {
        match self.entry.member.0 {
            VACANT => Bucket::Empty,
            mark @ SHARED.. => Bucket::Many(RunId(mark - SHARED)),
            _ => Bucket::One(self.entry),
        }
    }
}

/// Open addressing with one cell for each distinct hash, so that most lookups touch one cache line.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// At least one is vacant.
    cells: Vec<Cell>,
    hashes: usize,
    runs: Vec<Run>,
}

impl Table {
    pub(crate) fn new() -> Self {
        Self {
            cells: vec![Cell::marked(0, VACANT)],
            hashes: 0,
            runs: Vec::new(),
        }
    }

    /// The number of distinct hashes.
    pub(crate) fn len(&self) -> usize {
        self.hashes
    }

    /// The distinct hashes that it can hold.
    pub(crate) fn capacity(&self) -> usize {
        self.cells.len() * 3 / 4
    }

    pub(crate) fn hashes(&self) -> impl Iterator<Item = u32> {
        self.cells
            .iter()
            .filter(|cell| !cell.is_vacant())
            .map(|cell| cell.hash)
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.cells.len() as u64) >> 32) as usize
    }

    /// The cell that holds `hash`, or the vacant one where it belongs.
    #[inline]
    fn find(&self, hash: u32) -> usize {
        let mut at = self.home(hash);
        while self.cells[at].hash != hash && !self.cells[at].is_vacant() {
            at = if at + 1 == self.cells.len() {
                0
            } else {
                at + 1
            };
        }
        at
    }

    #[inline]
    pub(crate) fn prefetch(&self, hash: u32) {
        prefetch(&self.cells, self.home(hash));
    }

    #[inline]
    pub(crate) fn get(&self, hash: u32) -> Bucket {
        let bucket = self.cells[self.find(hash)].bucket();
        if let Bucket::Many(first) = bucket {
            prefetch(&self.runs, first.0 as usize);
        }
        bucket
    }

    #[inline]
    pub(crate) fn runs(&self, first: RunId) -> impl Iterator<Item = &Run> {
        let run = |at: u32| &self.runs[at as usize];
        std::iter::successors(Some(run(first.0)), move |last| last.next.map(run))
    }

    /// There must be capacity for one more hash. O(groups under the hash).
    pub(crate) fn insert(&mut self, hash: u32, entry: Entry, members: &Members) {
        let at = self.find(hash);
        let group_of = |entry: Entry| members[entry.member].group();
        let first = match self.cells[at].bucket() {
            Bucket::Empty => {
                self.cells[at] = Cell { hash, entry };
                self.hashes += 1;
                return;
            }
            Bucket::One(only) => self.push_run(at, group_of(only), smallvec![only], None),
            Bucket::Many(first) => first.0,
        };
        let mut next = Some(first);
        while let Some(run) = next.map(|at| &mut self.runs[at as usize]) {
            if run.group == group_of(entry) {
                return run.entries.push(entry);
            }
            next = run.next;
        }
        self.push_run(at, group_of(entry), smallvec![entry], Some(first));
    }

    /// Makes a new run the first of the cell at `at`, and returns its place.
    fn push_run(
        &mut self,
        at: usize,
        group: Option<GroupId>,
        entries: SmallVec<[Entry; 2]>,
        next: Option<u32>,
    ) -> u32 {
        let place = self.runs.len() as u32;
        self.runs.push(Run {
            group,
            entries,
            next,
        });
        self.cells[at] = Cell::marked(self.cells[at].hash, SHARED | place);
        place
    }

    /// Makes room for `capacity` hashes, which must cover those that stay. Given the members, it
    /// drops the entries of removed ones. O(size).
    pub(crate) fn rebuild(&mut self, capacity: usize, members: Option<&Members>) {
        let is_live =
            |entry: &mut Entry| members.is_none_or(|members| !members[entry.member].is_removed());
        let fresh = Self {
            cells: vec![Cell::marked(0, VACANT); capacity * 4 / 3 + 2],
            hashes: 0,
            runs: Vec::with_capacity(self.runs.len()),
        };
        let mut old = std::mem::replace(self, fresh);
        for cell in old.cells {
            match cell.bucket() {
                Bucket::Empty => {}
                Bucket::One(mut entry) => {
                    if is_live(&mut entry) {
                        self.take_cell(cell);
                    }
                }
                Bucket::Many(first) => {
                    let (mut next, mut kept) = (Some(first.0), None);
                    while let Some(run) = next.map(|at| &mut old.runs[at as usize]) {
                        next = run.next;
                        let mut entries = std::mem::take(&mut run.entries);
                        entries.retain(is_live);
                        entries.shrink_to_fit();
                        if let ([entry], None, None) = (&entries[..], next, kept) {
                            self.take_cell(Cell {
                                hash: cell.hash,
                                entry: *entry,
                            });
                        } else if !entries.is_empty() {
                            let at = if kept.is_none() {
                                self.take_cell(cell)
                            } else {
                                self.find(cell.hash)
                            };
                            kept = Some(self.push_run(at, run.group, entries, kept));
                        }
                    }
                }
            }
        }
        self.runs.shrink_to_fit();
    }

    /// Stores a cell whose hash is new, and returns its place.
    fn take_cell(&mut self, cell: Cell) -> usize {
        let at = self.find(cell.hash);
        self.cells[at] = cell;
        self.hashes += 1;
        at
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let spilled = self.runs.iter().filter(|run| run.entries.spilled());
        let entries: usize = spilled.map(|run| run.entries.capacity()).sum();
        vec_bytes(&self.cells) + vec_bytes(&self.runs) + entries * size_of::<Entry>()
    }
}
