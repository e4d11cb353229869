//! A hash table of anchors, which finds those of all patterns at each seam of a text row.

use std::cmp::Reverse;
use std::iter::successors;

use twod_core::Slot;
use twod_grid::{RunRow, Symbol};

use super::anchor::{Anchor, Key, MAX_WHOLE, longer_hash, seam_hash};

/// Up to this many anchors, a vectorised pass for each is quicker than hashing every seam of a fax page.
const FEW: usize = 6;
/// What hashing the anchors at a seam costs, in passes for one anchor, on the `short-runs` benchmark.
const HASHED_STEPS: usize = 24;

/// The bounds on the number of buckets. The upper one leaves a key six bits for a bucket's filter.
const MIN_BUCKETS: usize = 16;
const MAX_BUCKETS: usize = 1 << 23;
/// Ends a chain. No matcher has this many slots.
const END: Slot = Slot::new(u32::MAX);

#[derive(Clone, Copy, Debug)]
struct Entry {
    anchor: Anchor,
    next: Slot,
    /// No anchor from here to the end of the chain has a shorter left run.
    least_left_len: u16,
}

#[derive(Clone, Copy, Debug)]
struct Bucket {
    /// Has the [`filter_bit`] of each key in the chain, so that most seams need not follow it.
    filter: u64,
    first: Slot,
    len: u32,
}

#[inline]
fn filter_bit(key: Key) -> u64 {
    1 << ((key.0 >> Key::WHOLE_BITS) % u64::BITS)
}

/// Takes 48 bytes a slot, and 8 to 16 more an anchor once [shrunk](Self::shrink_to_fit).
#[derive(Debug, Default)]
pub(super) struct AnchorTable {
    /// By slot. The last is occupied.
    entries: Vec<Option<Entry>>,
    /// Empty, or a power of two in number.
    buckets: Box<[Bucket]>,
    /// How many anchors have each number of whole runs.
    by_whole_runs: [usize; MAX_WHOLE + 1],
    /// A copy of all the anchors if there are [`FEW`], and otherwise empty.
    few: Box<[(Anchor, Slot)]>,
}

impl AnchorTable {
    pub(super) fn len(&self) -> usize {
        self.by_whole_runs.iter().sum()
    }

    /// About how many anchors have `key`. O(1).
    pub(super) fn uses(&self, key: Key) -> usize {
        self.bucket(key).map_or(0, |bucket| bucket.len as usize)
    }

    /// Puts an anchor in a vacant slot. Amortised O(log anchors).
    pub(super) fn insert(&mut self, slot: Slot, anchor: Anchor) {
        if slot.index() >= self.entries.capacity() {
            // Doubling would make one update of a large dictionary allocate megabytes more.
            let capacity = slot.index() + slot.index() / 8 + 1;
            self.entries.reserve_exact(capacity - self.entries.len());
        }
        self.entries
            .resize(self.entries.len().max(slot.index() + 1), None);
        self.by_whole_runs[anchor.seam.key.whole()] += 1;
        if self.buckets.len() < self.buckets_needed() {
            self.rehash();
        }
        self.link(slot, anchor);
        self.list_few();
    }

    /// Takes out the anchor in `slot`, if there is one. The amortised time is that of an insertion
    /// and of one look-up of its key.
    pub(super) fn remove(&mut self, slot: Slot) {
        let Some(removed) = self.entries.get_mut(slot.index()).and_then(Option::take) else {
            return;
        };
        let key = removed.anchor.seam.key;
        let at = self.bucket_index(key);
        let bucket = &mut self.buckets[at];
        if bucket.first == slot {
            bucket.first = removed.next;
        }
        (bucket.filter, bucket.len) = (0, bucket.len - 1);
        let mut next = bucket.first;
        while let Some(Some(entry)) = self.entries.get_mut(next.index()) {
            if entry.next == slot {
                entry.next = removed.next;
            }
            bucket.filter |= filter_bit(entry.anchor.seam.key);
            next = entry.next;
        }
        self.by_whole_runs[key.whole()] -= 1;
        while self.entries.pop_if(|entry| entry.is_none()).is_some() {}
        if self.entries.capacity() > 2 * self.entries.len() {
            self.entries.shrink_to_fit();
        }
        if self.buckets.len() > 2 * self.buckets_needed() {
            self.rehash();
        }
        self.list_few();
    }

    /// Gives back spare room, and sorts the chains. O(slots + anchors · log anchors).
    pub(super) fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
        self.rehash();
    }

    /// Up to two anchors a bucket, so that 1 seam in 32 or fewer passes a filter by chance.
    fn buckets_needed(&self) -> usize {
        let count = self.len().div_ceil(2).next_power_of_two();
        count.clamp(MIN_BUCKETS, MAX_BUCKETS)
    }

    /// Makes the buckets anew, with each chain in the order of its left runs, so that a scan can
    /// leave it early.
    fn rehash(&mut self) {
        let empty = Bucket {
            filter: 0,
            first: END,
            len: 0,
        };
        self.buckets = vec![empty; self.buckets_needed()].into();
        let mut order = Vec::with_capacity(self.len());
        for (slot, entry) in (0..).map(Slot::new).zip(&self.entries) {
            order.extend(entry.map(|entry| (Reverse(entry.anchor.seam.left_len), slot)));
        }
        order.sort_unstable();
        for (_, slot) in order {
            let entry = self.entry(slot).expect("only occupied slots were listed");
            self.link(slot, entry.anchor);
        }
    }

    /// Puts an anchor at the front of its chain.
    fn link(&mut self, slot: Slot, anchor: Anchor) {
        let at = self.bucket_index(anchor.seam.key);
        let Bucket { filter, first, len } = self.buckets[at];
        let least_after = self
            .entry(first)
            .map_or(u16::MAX, |next| next.least_left_len);
        self.entries[slot.index()] = Some(Entry {
            anchor,
            next: first,
            least_left_len: least_after.min(anchor.seam.left_len),
        });
        self.buckets[at] = Bucket {
            filter: filter | filter_bit(anchor.seam.key),
            first: slot,
            len: len + 1,
        };
    }

    fn list_few(&mut self) {
        self.few = if self.len() <= FEW {
            let all = self.buckets.iter().flat_map(|bucket| self.chain(bucket));
            all.map(|(entry, slot)| (entry.anchor, slot)).collect()
        } else {
            Box::default()
        };
    }

    #[inline]
    fn entry(&self, slot: Slot) -> Option<&Entry> {
        self.entries.get(slot.index())?.as_ref()
    }

    #[inline]
    fn bucket_index(&self, key: Key) -> usize {
        ((u64::from(key.0) * self.buckets.len() as u64) >> u32::BITS) as usize
    }

    /// The bucket of `key`, unless its filter shows that no anchor has that key.
    #[inline]
    fn bucket(&self, key: Key) -> Option<&Bucket> {
        let bucket = self.buckets.get(self.bucket_index(key))?;
        (bucket.filter & filter_bit(key) != 0).then_some(bucket)
    }

    #[inline]
    fn chain(&self, bucket: &Bucket) -> impl Iterator<Item = (&Entry, Slot)> {
        let at = |slot| Some((self.entry(slot)?, slot));
        successors(at(bucket.first), move |(entry, _)| at(entry.next))
    }

    /// The cost of a scan for this many anchors, in passes for one.
    pub(super) fn steps_per_run(anchors: usize) -> usize {
        if anchors <= FEW {
            anchors
        } else {
            HASHED_STEPS
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Option<Entry>>()
            + size_of_val(&*self.buckets)
            + size_of_val(&*self.few)
    }

    /// Calls `propose(anchor, slot, x)` at most once for each anchor and seam, from left to right
    /// for any one anchor, and without fail where the anchor occurs with its seam before column `x`.
    #[inline]
    pub(super) fn scan<T: Symbol>(
        &self,
        row: RunRow<'_, T>,
        mut propose: impl FnMut(&Anchor, Slot, u32),
    ) {
        if self.few.is_empty() {
            return self.scan_hashed(row, propose);
        }
        for (anchor, slot) in &self.few {
            scan_one(anchor, row, |x| propose(anchor, *slot, x));
        }
    }

    fn scan_hashed<T: Symbol>(
        &self,
        row: RunRow<'_, T>,
        mut propose: impl FnMut(&Anchor, Slot, u32),
    ) {
        for run in 0..row.len().saturating_sub(1) {
            let left_len = row.end(run) - row.start(run);
            let mut hash = seam_hash(row.values[run], row.values[run + 1]);
            for whole in 0..=MAX_WHOLE {
                let key = Key::new(hash, whole);
                if self.by_whole_runs[whole] > 0
                    && let Some(bucket) = self.bucket(key)
                {
                    for (entry, slot) in self.chain(bucket) {
                        if usize::from(entry.least_left_len) > left_len {
                            break;
                        }
                        let seam = &entry.anchor.seam;
                        if seam.key == key && seam.has_room(row, run) {
                            propose(&entry.anchor, slot, row.ends[run]);
                        }
                    }
                }
                let last = run + whole + 1;
                let Some(&next) = row.values.get(last + 1) else {
                    break;
                };
                hash = longer_hash(hash, row.ends[last] - row.ends[last - 1], next);
            }
        }
    }
}

/// Tests two lengths at a batch of seams without a branch, and looks closer only where they fit.
#[inline]
fn scan_one<T: Symbol>(anchor: &Anchor, row: RunRow<'_, T>, mut propose: impl FnMut(u32)) {
    const BATCH: usize = 16;
    let whole = anchor.seam.key.whole();
    let seams = row.len().saturating_sub(whole + 1);
    for first in (0..seams).step_by(BATCH) {
        let batch = first..seams.min(first + BATCH);
        let ends = |ahead: usize| &row.ends[batch.start + ahead..batch.end + ahead];
        let fits = ends(0).iter().zip(ends(whole.min(1))).zip(ends(whole)).map(
            |((&seam, &next), &last)| {
                (next - seam == anchor.first_len) & (last - seam == anchor.whole_len)
            },
        );
        if !fits.clone().fold(false, |any, fits| any | fits) {
            continue;
        }
        for (run, fits) in batch.clone().zip(fits) {
            if fits && anchor.seam.may_follow(row, run) {
                propose(row.ends[run]);
            }
        }
    }
}
