//! Finding stored rows by their fingerprints.
//!
//! It is a chained table that grows by linear hashing: one bucket is split or joined at a time, so no
//! update rehashes it whole. It takes 10 to 16 bytes a row, the fingerprint included.

use std::hint::black_box;

use ac1d::PagedVec;
use twod_core::{Profile, RowId};

use super::names::{Names, Place};

/// Ends a chain.
const END: RowId = RowId::new(u32::MAX);
/// A bucket is split above this mean length of a chain. With plain rows like those of `noise`, its filter
/// then passes 1 absent fingerprint in 100, so that naming a window seldom reads a link.
const PLAIN_LOAD: usize = 1;
/// Beside plain rows of under this many bytes, as in `glyphs`, that many buckets would be a large part
/// of the store. The load is doubled for them, and 1 in 40 passes.
const SHORT_ROW_BYTES: usize = 32;
/// A compressed row of `glyphs` takes under 10 bytes. At this load 1 in 15 passes.
const COMPRESSED_LOAD: usize = 4;
/// Buckets are joined only when this fraction of them is spare. A compaction in the `updates`
/// benchmark drops fewer rows than that, so steady churn splits and joins none.
const SPARE_DIVISOR: usize = 8;

/// 32 bits of a row's rolling hash. Rows with equal fingerprints must still be compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fingerprint(u32);

impl Fingerprint {
    /// Cuts a [`RollingHash::fingerprint`](twod_core::scan::RollingHash::fingerprint).
    #[inline]
    pub(super) fn new(whole: u64) -> Self {
        Self(whole as u32)
    }

    /// Its two bits in a filter. The high bits choose them, since the low ones choose the bucket.
    #[inline]
    fn filter_bits(self) -> u32 {
        1 << (self.0 >> 27) | 1 << (self.0 >> 22 & 31)
    }
}

/// A row's entry in its chain. It is kept in the row's segment.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) fingerprint: Fingerprint,
    next: RowId,
}

impl Link {
    pub(super) fn unlinked(fingerprint: Fingerprint) -> Self {
        Self {
            fingerprint,
            next: END,
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Bucket {
    first: RowId,
    /// A Bloom filter of the chain, so that most windows of a text read no link.
    filter: u32,
}

impl Bucket {
    const EMPTY: Self = Self {
        first: END,
        filter: 0,
    };

    #[inline]
    fn may_contain(self, fingerprint: Fingerprint) -> bool {
        self.filter & fingerprint.filter_bits() == fingerprint.filter_bits()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    /// There is at least one.
    buckets: PagedVec<Bucket>,
    /// One less than the least power of two that is not below the number of buckets.
    mask: usize,
    len: usize,
    /// The most rows for each bucket.
    load: usize,
}

impl Table {
    pub(super) fn new(profile: Profile, row_bytes: usize) -> Self {
        let mut buckets = PagedVec::default();
        buckets.push(Bucket::EMPTY);
        Self {
            buckets,
            mask: 0,
            len: 0,
            load: match profile {
                Profile::Small => COMPRESSED_LOAD,
                _ if row_bytes < SHORT_ROW_BYTES => 2 * PLAIN_LOAD,
                _ => PLAIN_LOAD,
            },
        }
    }

    /// The low bits of a fingerprint number its bucket. If that has not been split off yet, one bit fewer do.
    #[inline]
    fn bucket_of(&self, fingerprint: Fingerprint) -> usize {
        let wanted = fingerprint.0 as usize & self.mask;
        let is_split_off = wanted < self.buckets.len();
        std::hint::select_unpredictable(is_split_off, wanted, wanted & (self.mask >> 1))
    }

    /// Whether a row may have `fingerprint`. It reads one bucket.
    #[inline]
    pub(super) fn may_contain(&self, fingerprint: Fingerprint) -> bool {
        self.buckets[self.bucket_of(fingerprint)].may_contain(fingerprint)
    }

    /// Loads the buckets of `fingerprints`, so that their cache misses overlap.
    pub(super) fn prefetch(&self, fingerprints: impl Iterator<Item = Fingerprint>) {
        black_box(fingerprints.filter(|&one| self.may_contain(one)).count());
    }

    /// The rows that have `fingerprint`. Expected O(1), and O(1) for each.
    #[inline]
    pub(super) fn find<'a>(
        &self,
        fingerprint: Fingerprint,
        names: &'a Names,
    ) -> impl Iterator<Item = (RowId, Place)> + use<'a> {
        let bucket = self.buckets[self.bucket_of(fingerprint)];
        let mut next = if bucket.may_contain(fingerprint) {
            bucket.first
        } else {
            END
        };
        std::iter::from_fn(move || {
            while next != END {
                let place = names.locate(next);
                let link = names.link(place);
                let name = std::mem::replace(&mut next, link.next);
                if link.fingerprint == fingerprint {
                    return Some((name, place));
                }
            }
            None
        })
    }

    /// Enters a row that has just been named. Expected O(1).
    pub(super) fn insert(&mut self, name: RowId, names: &mut Names) {
        self.link(name, names.link_mut(name));
        self.len += 1;
        if self.len > self.load * self.buckets.len() {
            let added = self.buckets.len();
            self.buckets.push(Bucket::EMPTY);
            self.mask = self.buckets.len().next_power_of_two() - 1;
            let split = self.take_chain(added & (self.mask >> 1));
            self.relink(split, END, names);
        }
    }

    /// Takes rows out. Expected O(1) for each.
    pub(super) fn remove(&mut self, rows: &[RowId], names: &mut Names) {
        for batch in rows.chunks(super::BATCH_ROWS) {
            self.prefetch(batch.iter().map(|&name| names.link_mut(name).fingerprint));
            for &name in batch {
                let chain = self.take_chain(self.bucket_of(names.link_mut(name).fingerprint));
                self.relink(chain, name, names);
            }
        }
        self.len -= rows.len();
        let needed = self.len.div_ceil(self.load).max(1);
        while self.buckets.len() > needed + needed / SPARE_DIVISOR {
            let last = self.buckets.len() - 1;
            let joined = self.take_chain(last);
            self.buckets.truncate(last);
            self.mask = last.next_power_of_two() - 1;
            self.relink(joined, END, names);
        }
        let room = self.buckets.len();
        self.buckets.shrink_to(room + room / SPARE_DIVISOR);
    }

    fn take_chain(&mut self, bucket: usize) -> RowId {
        std::mem::replace(&mut self.buckets[bucket], Bucket::EMPTY).first
    }

    /// Puts each row of the chain from `next` on, but for `omitted`, in the bucket where it belongs now.
    fn relink(&mut self, mut next: RowId, omitted: RowId, names: &mut Names) {
        while next != END {
            let link = names.link_mut(next);
            let name = std::mem::replace(&mut next, link.next);
            if name != omitted {
                self.link(name, link);
            }
        }
    }

    fn link(&mut self, name: RowId, link: &mut Link) {
        let at = self.bucket_of(link.fingerprint);
        let bucket = &mut self.buckets[at];
        link.next = std::mem::replace(&mut bucket.first, name);
        bucket.filter |= link.fingerprint.filter_bits();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.buckets.heap_bytes()
    }
}
