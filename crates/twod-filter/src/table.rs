//! The hash table from a gram to the pieces that contain it.

use smallvec::{SmallVec, smallvec};
use twod_approx::kernels::{prefetch, prefetch_far};
use twod_approx::vec_bytes;

use crate::piece::{PieceId, Pieces, Role};

/// The hashes in one cache line.
const WAYS: usize = 5;
/// When a hash has several entries, its bucket holds this bit and the id of its first list in place
/// of a piece.
const HAS_LISTS: u32 = 1 << 31;

/// A gram of a piece, whose top left cell is at `x`, `y` in the pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub(crate) piece: PieceId,
    pub(crate) x: u16,
    pub(crate) y: u16,
}

/// The entries of one group under one hash. Groups are kept apart so that a search can skip, in
/// O(1), a group that has list out of budget.
#[derive(Clone, Debug)]
pub(crate) struct EntryList<G> {
    pub(crate) group: G,
    pub(crate) entries: SmallVec<[Entry; 2]>,
    next: Option<ListId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ListId(u32);

/// What the table holds under a hash: its only entry, or the first of its lists.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bucket(Entry);

impl Bucket {
    fn of_lists(first: ListId) -> Self {
        let piece = PieceId(HAS_LISTS | first.0);
        Self(Entry { piece, x: 0, y: 0 })
    }

    #[inline]
    pub(crate) fn only(self) -> Option<Entry> {
        (self.0.piece.0 < HAS_LISTS).then_some(self.0)
    }

    #[inline]
    fn first_list(self) -> Option<ListId> {
        self.0.piece.0.checked_sub(HAS_LISTS).map(ListId)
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
pub(crate) struct Table<G> {
    /// At least one line is not full, so every lookup ends.
    lines: Vec<Line>,
    len: usize,
    lists: Vec<EntryList<G>>,
}

impl<G: Copy + Eq> Table<G> {
    /// A table with room for `capacity` distinct hashes.
    pub(crate) fn new(capacity: usize) -> Self {
        Self {
            lines: vec![Line::default(); (capacity * 4).div_ceil(3 * WAYS).max(1)],
            len: 0,
            lists: Vec::new(),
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
            &self.lists,
            bucket.0.piece.0.saturating_sub(HAS_LISTS) as usize,
        );
        Some(bucket)
    }

    /// The lists of a bucket that has more than one entry.
    #[inline]
    pub(crate) fn lists(&self, bucket: Bucket) -> impl Iterator<Item = &EntryList<G>> {
        let list = |id: ListId| &self.lists[id.0 as usize];
        std::iter::successors(bucket.first_list().map(list), move |last| {
            last.next.map(list)
        })
    }

    /// Adds an entry. There must be capacity for one more hash. O(groups under the hash).
    pub(crate) fn insert(
        &mut self,
        hash: u32,
        entry: Entry,
        pieces: &Pieces<impl Role<Group = G>>,
    ) {
        let (line, Some(way)) = self.find(hash) else {
            return self.insert_new(hash, Bucket(entry));
        };
        let group_of = |entry: Entry| pieces[entry.piece].role.group();
        let bucket = self.lines[line].buckets[way];
        let mut first = match bucket.only() {
            Some(only) => self.push_list(group_of(only), smallvec![only], None),
            None => bucket,
        };
        let mut next = first.first_list();
        while let Some(list) = next.map(|id| &mut self.lists[id.0 as usize]) {
            if list.group == group_of(entry) {
                list.entries.push(entry);
                break;
            }
            next = list.next;
        }
        if next.is_none() {
            first = self.push_list(group_of(entry), smallvec![entry], Some(first));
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

    /// Adds a list in front of the lists of `rest`, and returns the bucket that holds them all.
    fn push_list(
        &mut self,
        group: G,
        entries: SmallVec<[Entry; 2]>,
        rest: Option<Bucket>,
    ) -> Bucket {
        let next = rest.and_then(Bucket::first_list);
        self.lists.push(EntryList {
            group,
            entries,
            next,
        });
        Bucket::of_lists(ListId(self.lists.len() as u32 - 1))
    }

    /// Resizes the table for `capacity` hashes. If `pieces` is given, the entries of removed pieces
    /// are dropped. O(size).
    ///
    /// A table whose capacity is within `leeway` of that is rebuilt in place, since fresh pages would
    /// cost more than the purge. So `capacity - leeway` must cover the hashes that stay.
    pub(crate) fn rebuild(
        &mut self,
        capacity: usize,
        leeway: usize,
        pieces: Option<&Pieces<impl Role>>,
    ) {
        let mut lists = std::mem::take(&mut self.lists);
        let mut reenter = |table: &mut Self, line: Line| {
            for (hash, bucket) in line.contents() {
                if let Some(bucket) = table.carry_over(bucket, &mut lists, pieces) {
                    table.insert_new(hash, bucket);
                }
            }
        };
        self.len = 0;
        if self.capacity().abs_diff(capacity) <= leeway {
            // No lookup passes a line that has room. Starting just after such a line, each hash is
            // therefore reinserted into its own line or into one that has already been rebuilt.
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
        self.lists.shrink_to_fit();
    }

    /// Moves the live entries of a bucket out of `old_lists`, and returns its new form if any is left.
    #[inline]
    fn carry_over(
        &mut self,
        bucket: Bucket,
        old_lists: &mut [EntryList<G>],
        pieces: Option<&Pieces<impl Role>>,
    ) -> Option<Bucket> {
        let is_live = |entry: &Entry| pieces.is_none_or(|pieces| pieces.is_live(entry.piece));
        let mut kept = bucket.only().filter(is_live).map(Bucket);
        let mut next = bucket.first_list();
        while let Some(list) = next.map(|id| &mut old_lists[id.0 as usize]) {
            next = list.next;
            let mut entries = std::mem::take(&mut list.entries);
            entries.retain(|entry| is_live(entry));
            entries.shrink_to_fit();
            kept = match (&entries[..], next, kept) {
                ([], _, _) => kept,
                ([only], None, None) => Some(Bucket(*only)),
                _ => Some(self.push_list(list.group, entries, kept)),
            };
        }
        kept
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let spilled = self.lists.iter().filter(|list| list.entries.spilled());
        let entries: usize = spilled.map(|list| list.entries.capacity()).sum();
        vec_bytes(&self.lines) + vec_bytes(&self.lists) + entries * size_of::<Entry>()
    }
}

#[cfg(test)]
mod tests {
    use twod_core::Slot;
    use twod_testkit::Rng;

    use super::*;
    use crate::inexact::InexactRole;
    use crate::piece::Piece;
    use crate::shape::ShapeId;

    #[test]
    fn a_purge_in_place_keeps_exactly_the_live_entries() {
        for seed in 0..200 {
            let rng = &mut Rng::with_seed(seed);
            let (mut table, mut pieces) = (Table::new(rng.usize(1..90)), Pieces::default());
            let (capacity, mut entered) = (table.capacity(), Vec::new());
            while table.len() < capacity {
                // High hashes crowd the last lines, and wrap round to the first.
                let hash = !(rng.u32(..) >> rng.u32(..4) & 0xFF80_0000);
                let piece = pieces.insert(Piece {
                    slot: Slot::new(0),
                    role: InexactRole,
                    shape: ShapeId::all().next().unwrap(),
                    prefers_sparser: false,
                });
                table.insert(hash, Entry { piece, x: 0, y: 0 }, &pieces);
                entered.push((hash, piece));
            }
            for &(_, piece) in entered.iter().filter(|_| rng.u8(..3) == 0) {
                pieces.remove(piece);
            }
            let lines = table.lines.as_ptr();
            table.rebuild(capacity, 0, Some(&pieces));
            assert_eq!(table.lines.as_ptr(), lines);
            for (hash, piece) in entered {
                let found = table.get(hash).map_or(0, |bucket| {
                    let in_lists = table
                        .lists(bucket)
                        .flat_map(|list| list.entries.iter().copied());
                    in_lists
                        .chain(bucket.only())
                        .filter(|entry| entry.piece == piece)
                        .count()
                });
                assert_eq!(found, usize::from(pieces.is_live(piece)), "seed {seed}");
            }
            assert_eq!(table.len(), table.hashes().count());
        }
    }
}
