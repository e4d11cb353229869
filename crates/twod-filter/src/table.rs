//! From the hash of a gram to the members that entered it.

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
    pub(crate) entries: Vec<Entry>,
}

/// What the table holds under a hash.
pub(crate) enum Bucket<'a> {
    Empty,
    One(Entry),
    Many(&'a [Run]),
}

/// A hash and its only entry, or, in place of the entry's member, `VACANT` or `SHARED | list`.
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

    fn is_vacant(self) -> bool {
        self.entry.member.0 == VACANT
    }

    /// The list of a cell that is not vacant.
    fn list(self) -> Option<usize> {
        self.entry
            .member
            .0
            .checked_sub(SHARED)
            .map(|list| list as usize)
    }
}

/// Open addressing with one cell for each distinct hash, so that most lookups touch one cache line.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// At least one is vacant.
    cells: Vec<Cell>,
    hashes: usize,
    lists: Vec<Vec<Run>>,
}

impl Table {
    pub(crate) fn new() -> Self {
        Self {
            cells: vec![Cell::marked(0, VACANT)],
            hashes: 0,
            lists: Vec::new(),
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
    pub(crate) fn get(&self, hash: u32) -> Bucket<'_> {
        let cell = self.cells[self.find(hash)];
        match cell.list() {
            None => Bucket::One(cell.entry),
            Some(_) if cell.is_vacant() => Bucket::Empty,
            Some(list) => Bucket::Many(&self.lists[list]),
        }
    }

    /// There must be capacity for one more hash.
    pub(crate) fn insert(&mut self, hash: u32, entry: Entry, members: &Members) {
        let at = self.find(hash);
        let cell = self.cells[at];
        if cell.is_vacant() {
            self.cells[at] = Cell { hash, entry };
            self.hashes += 1;
            return;
        }
        let run_of = |entry: Entry| Run {
            group: members[entry.member].group(),
            entries: vec![entry],
        };
        let list = cell.list().unwrap_or_else(|| {
            self.cells[at] = Cell::marked(hash, SHARED | self.lists.len() as u32);
            self.lists.push(vec![run_of(cell.entry)]);
            self.lists.len() - 1
        });
        let (runs, group) = (&mut self.lists[list], members[entry.member].group());
        match runs.iter_mut().find(|run| run.group == group) {
            Some(run) => {
                // Doubling from two, since most runs stay that short.
                if run.entries.len() == run.entries.capacity() {
                    run.entries.reserve_exact(run.entries.len());
                }
                run.entries.push(entry);
            }
            None => {
                runs.reserve_exact(1);
                runs.push(run_of(entry));
            }
        }
    }

    /// Drops the entries of removed members, and makes room for `capacity` hashes, which must
    /// cover the rest. O(size).
    pub(crate) fn rebuild(&mut self, capacity: usize, removed: Option<&Members>) {
        let live =
            |entry: &Entry| removed.is_none_or(|members| !members[entry.member].is_removed());
        let fresh = Self {
            cells: vec![Cell::marked(0, VACANT); capacity * 4 / 3 + 2],
            hashes: 0,
            lists: Vec::new(),
        };
        let mut old = std::mem::replace(self, fresh);
        for mut cell in old.cells.into_iter().filter(|cell| !cell.is_vacant()) {
            if let Some(list) = cell.list() {
                let mut runs = std::mem::take(&mut old.lists[list]);
                runs.retain_mut(|run| {
                    run.entries.retain(live);
                    run.entries.shrink_to_fit();
                    !run.entries.is_empty()
                });
                match &runs[..] {
                    [] => continue,
                    [run] if run.entries.len() == 1 => cell.entry = run.entries[0],
                    _ => {
                        cell = Cell::marked(cell.hash, SHARED | self.lists.len() as u32);
                        self.lists.push(runs);
                    }
                }
            } else if !live(&cell.entry) {
                continue;
            }
            let at = self.find(cell.hash);
            self.cells[at] = cell;
            self.hashes += 1;
        }
        self.lists.shrink_to_fit();
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let entries = self
            .lists
            .iter()
            .flatten()
            .map(|run| vec_bytes(&run.entries));
        let runs = self.lists.iter().map(vec_bytes);
        vec_bytes(&self.cells) + vec_bytes(&self.lists) + runs.chain(entries).sum::<usize>()
    }
}
