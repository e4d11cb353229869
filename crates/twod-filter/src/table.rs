//! From the hash of a gram to the members that entered it.

use smallvec::{SmallVec, smallvec};
use twod_core::GroupId;

use crate::kernels::{prefetch, prefetch_far};
use crate::member::{MemberId, Members};
use crate::vec_bytes;

/// The hashes in one cache line.
const WAYS: usize = 5;
/// Set in place of an entry's member, beside the place of the first run, when a hash has many entries.
const SHARED: u32 = 1 << 31;

/// A gram of a member, whose top left cell is at `x`, `y` in the pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
    next: Option<RunId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RunId(u32);

/// What the table holds under a hash: its only entry, or the first of its runs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bucket(Entry);

impl Bucket {
    fn of_runs(first: RunId) -> Self {
        let member = MemberId(SHARED | first.0);
        Self(Entry { member, x: 0, y: 0 })
    }

    #[inline]
    pub(crate) fn only(self) -> Option<Entry> {
        (self.0.member.0 < SHARED).then_some(self.0)
    }

    #[inline]
    fn first_run(self) -> Option<RunId> {
        self.0.member.0.checked_sub(SHARED).map(RunId)
    }
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Line {
    hashes: [u32; WAYS],
    len: u32,
    buckets: [Bucket; WAYS],
}

impl Line {
    #[inline]
    fn find(&self, hash: u32) -> Option<usize> {
        let equal = (0..WAYS).fold(0, |ways, way| {
            ways | u32::from(self.hashes[way] == hash) << way
        });
        let way = equal.trailing_zeros();
        (way < self.len).then_some(way as usize)
    }

    fn contents(&self) -> impl Iterator<Item = (u32, Bucket)> + use<> {
        self.hashes
            .into_iter()
            .zip(self.buckets)
            .take(self.len as usize)
    }
}

/// Open addressing by cache lines, so that most lookups touch one and take no branch on its contents.
#[derive(Clone, Debug)]
pub(crate) struct Table {
    /// At least one is not full.
    lines: Vec<Line>,
    len: usize,
    runs: Vec<Run>,
}

impl Table {
    /// A table with room for `capacity` distinct hashes.
    pub(crate) fn new(capacity: usize) -> Self {
        Self {
            lines: vec![Line::default(); (capacity * 4).div_ceil(3 * WAYS).max(1)],
            len: 0,
            runs: Vec::new(),
        }
    }

    /// The number of distinct hashes.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn capacity(&self) -> usize {
        self.lines.len() * WAYS * 3 / 4
    }

    pub(crate) fn hashes(&self) -> impl Iterator<Item = u32> {
        self.lines
            .iter()
            .flat_map(Line::contents)
            .map(|(hash, _)| hash)
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.lines.len() as u64) >> 32) as usize
    }

    /// The line that holds `hash` and its way there, or the line where it belongs.
    #[inline]
    fn find(&self, hash: u32) -> (usize, Option<usize>) {
        let mut at = self.home(hash);
        loop {
            let way = self.lines[at].find(hash);
            if way.is_some() || (self.lines[at].len as usize) < WAYS {
                return (at, way);
            }
            at = if at + 1 == self.lines.len() {
                0
            } else {
                at + 1
            };
        }
    }

    #[inline]
    pub(crate) fn prefetch(&self, hash: u32) {
        let home = self.home(hash);
        prefetch(&self.lines, home);
        // A full line sends the lookup on to the next.
        prefetch_far(&self.lines, home + 1);
    }

    #[inline]
    pub(crate) fn get(&self, hash: u32) -> Option<Bucket> {
        let (line, way) = self.find(hash);
        let bucket = self.lines[line].buckets[way?];
        prefetch(
            &self.runs,
            bucket.0.member.0.saturating_sub(SHARED) as usize,
        );
        Some(bucket)
    }

    /// The runs of a bucket that has more than one entry.
    #[inline]
    pub(crate) fn runs(&self, bucket: Bucket) -> impl Iterator<Item = &Run> {
        let run = |id: RunId| &self.runs[id.0 as usize];
        std::iter::successors(bucket.first_run().map(run), move |last| last.next.map(run))
    }

    /// There must be capacity for one more hash. O(groups under the hash).
    pub(crate) fn insert(&mut self, hash: u32, entry: Entry, members: &Members) {
        let (line, Some(way)) = self.find(hash) else {
            return self.insert_new(hash, Bucket(entry));
        };
        let group_of = |entry: Entry| members[entry.member].group();
        let bucket = self.lines[line].buckets[way];
        let mut first = match bucket.only() {
            Some(only) => self.push_run(group_of(only), smallvec![only], None),
            None => bucket,
        };
        let mut next = first.first_run();
        while let Some(run) = next.map(|id| &mut self.runs[id.0 as usize]) {
            if run.group == group_of(entry) {
                run.entries.push(entry);
                break;
            }
            next = run.next;
        }
        if next.is_none() {
            first = self.push_run(group_of(entry), smallvec![entry], Some(first));
        }
        self.lines[line].buckets[way] = first;
    }

    fn insert_new(&mut self, hash: u32, bucket: Bucket) {
        let at = self.find(hash).0;
        let line = &mut self.lines[at];
        line.hashes[line.len as usize] = hash;
        line.buckets[line.len as usize] = bucket;
        line.len += 1;
        self.len += 1;
    }

    /// The bucket that has a new run before those of `rest`.
    fn push_run(
        &mut self,
        group: Option<GroupId>,
        entries: SmallVec<[Entry; 2]>,
        rest: Option<Bucket>,
    ) -> Bucket {
        let next = rest.and_then(Bucket::first_run);
        self.runs.push(Run {
            group,
            entries,
            next,
        });
        Bucket::of_runs(RunId(self.runs.len() as u32 - 1))
    }

    /// Makes room for `capacity` hashes, give or take `leeway`. The least of that must cover those that
    /// stay. Given the members, it drops the entries of removed ones. O(size).
    ///
    /// A table of such a size is kept, since fresh pages would cost more than the purge.
    pub(crate) fn rebuild(&mut self, capacity: usize, leeway: usize, members: Option<&Members>) {
        let mut runs = std::mem::take(&mut self.runs);
        let mut reenter = |table: &mut Self, line: Line| {
            for (hash, bucket) in line.contents() {
                if let Some(bucket) = table.carry_over(bucket, &mut runs, members) {
                    table.insert_new(hash, bucket);
                }
            }
        };
        self.len = 0;
        if self.capacity().abs_diff(capacity) <= leeway {
            // No lookup passes a line with room. From the next one on, each hash therefore goes back
            // to its own line or to one that has been done.
            let has_room = |line: &Line| (line.len as usize) < WAYS;
            let first = 1 + self.lines.iter().position(has_room).unwrap_or(0);
            for at in (first..self.lines.len()).chain(0..first) {
                let line = std::mem::take(&mut self.lines[at]);
                reenter(self, line);
            }
        } else {
            let old = std::mem::replace(self, Self::new(capacity));
            old.lines.into_iter().for_each(|line| reenter(self, line));
        }
        self.runs.shrink_to_fit();
    }

    /// What stays of a bucket whose runs are among `old_runs`.
    #[inline]
    fn carry_over(
        &mut self,
        bucket: Bucket,
        old_runs: &mut [Run],
        members: Option<&Members>,
    ) -> Option<Bucket> {
        let is_live = |entry: &Entry| members.is_none_or(|members| members.is_live(entry.member));
        let mut kept = bucket.only().filter(is_live).map(Bucket);
        let mut next = bucket.first_run();
        while let Some(run) = next.map(|id| &mut old_runs[id.0 as usize]) {
            next = run.next;
            let mut entries = std::mem::take(&mut run.entries);
            entries.retain(|entry| is_live(entry));
            entries.shrink_to_fit();
            kept = match (&entries[..], next, kept) {
                ([], _, _) => kept,
                ([only], None, None) => Some(Bucket(*only)),
                _ => Some(self.push_run(run.group, entries, kept)),
            };
        }
        kept
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let spilled = self.runs.iter().filter(|run| run.entries.spilled());
        let entries: usize = spilled.map(|run| run.entries.capacity()).sum();
        vec_bytes(&self.lines) + vec_bytes(&self.runs) + entries * size_of::<Entry>()
    }
}

#[cfg(test)]
mod tests {
    use twod_core::Slot;
    use twod_testkit::Rng;

    use super::*;
    use crate::member::{Member, Role};
    use crate::shape::ShapeId;

    #[test]
    fn a_purge_in_place_keeps_exactly_the_live_entries() {
        for seed in 0..200 {
            let rng = &mut Rng::with_seed(seed);
            let (mut table, mut members) = (Table::new(rng.usize(1..90)), Members::default());
            let (capacity, mut entered) = (table.capacity(), Vec::new());
            while table.len() < capacity {
                // High hashes crowd the last lines, and wrap round to the first.
                let hash = !(rng.u32(..) >> rng.u32(..4) & 0xFF80_0000);
                let member = members.insert(Member {
                    slot: Slot::new(0),
                    role: Role::Piece { index: 0 },
                    width: 1,
                    height: 1,
                    shape: ShapeId::all().next().unwrap(),
                    guest: false,
                });
                table.insert(hash, Entry { member, x: 0, y: 0 }, &members);
                entered.push((hash, member));
            }
            for &(_, member) in entered.iter().filter(|_| rng.u8(..3) == 0) {
                members.remove(member);
            }
            let lines = table.lines.as_ptr();
            table.rebuild(capacity, 0, Some(&members));
            assert_eq!(table.lines.as_ptr(), lines);
            for (hash, member) in entered {
                let found = table.get(hash).map_or(0, |bucket| {
                    let in_runs = table
                        .runs(bucket)
                        .flat_map(|run| run.entries.iter().copied());
                    in_runs
                        .chain(bucket.only())
                        .filter(|entry| entry.member == member)
                        .count()
                });
                assert_eq!(
                    found,
                    usize::from(!members[member].is_removed()),
                    "seed {seed}"
                );
            }
            assert_eq!(table.len(), table.hashes().count());
        }
    }
}
