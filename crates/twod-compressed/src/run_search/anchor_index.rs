//! Finding the anchors of all patterns at each seam of a text row.

use twod_grid::{RunRow, Symbol};

use super::anchor::{Anchor, MAX_WHOLE, longer_key, seam_key};

/// Up to this many anchors, a vectorised pass for each is quicker than hashing every seam.
const FEW: usize = 6;
/// What hashing the anchors at a seam costs, in passes for one anchor.
const HASHED_STEPS: usize = 24;

/// The place of a pattern among the distinct ones that have a seam.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SeamedId(pub(super) u32);

impl SeamedId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(super) struct AnchorIndex<T> {
    /// By bucket, and in a bucket by the length of the left run.
    anchors: Box<[(Anchor<T>, SeamedId)]>,
    /// Bucket `b` has the anchors from `buckets[b]` to before `buckets[b + 1]`.
    buckets: Box<[u32]>,
    /// A key's bucket is its bits above this one.
    shift: u32,
    /// Whether any anchor has that many whole runs.
    used: [bool; MAX_WHOLE + 1],
}

impl<T: Symbol> AnchorIndex<T> {
    pub(super) fn new(mut anchors: Vec<(Anchor<T>, SeamedId)>) -> Self {
        // Most seams should meet an empty bucket, but a sparse table must stay in the cache.
        let count = (32 * anchors.len())
            .min(1 << 16)
            .max(2 * anchors.len())
            .max(2)
            .next_power_of_two();
        let shift = u64::BITS - count.ilog2();
        anchors.sort_by_key(|(anchor, _)| (anchor.key >> shift, anchor.left_len));
        let (mut buckets, mut used) = (Vec::with_capacity(count + 1), [false; MAX_WHOLE + 1]);
        for (index, (anchor, _)) in (0..).zip(&anchors) {
            buckets.resize((anchor.key >> shift) as usize + 1, index);
            used[anchor.whole as usize] = true;
        }
        buckets.resize(count + 1, anchors.len() as u32);
        Self {
            anchors: anchors.into(),
            buckets: buckets.into(),
            shift,
            used,
        }
    }

    /// The cost of a scan, in passes for one anchor.
    pub(super) fn steps_a_run(&self) -> usize {
        match self.anchors.len() {
            few @ ..=FEW => few,
            _ => HASHED_STEPS,
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.anchors) + size_of_val(&*self.buckets)
    }

    /// Calls `propose(anchor, pattern, x)` at most once for each anchor and seam, from left to right
    /// for any one anchor, and without fail where the anchor occurs with its seam before column `x`.
    #[inline]
    pub(super) fn scan(
        &self,
        row: RunRow<'_, T>,
        mut propose: impl FnMut(&Anchor<T>, SeamedId, u32),
    ) {
        if self.anchors.len() > FEW {
            return self.scan_hashed(row, propose);
        }
        for (anchor, pattern) in &self.anchors {
            scan_one(anchor, row, |x| propose(anchor, *pattern, x));
        }
    }

    fn scan_hashed(&self, row: RunRow<'_, T>, mut propose: impl FnMut(&Anchor<T>, SeamedId, u32)) {
        for run in 0..row.len().saturating_sub(1) {
            let left_len = (row.end(run) - row.start(run)) as u32;
            let mut key = seam_key(row.values[run], row.values[run + 1]);
            for whole in 0..=MAX_WHOLE {
                if self.used[whole] {
                    for (anchor, pattern) in self.bucket(key) {
                        if anchor.left_len > left_len {
                            break;
                        }
                        if anchor.key == key
                            && anchor.whole as usize == whole
                            && anchor.admits(row, run)
                        {
                            propose(anchor, *pattern, row.ends[run]);
                        }
                    }
                }
                let last = run + whole + 1;
                let Some(&next) = row.values.get(last + 1) else {
                    break;
                };
                key = longer_key(key, row.ends[last] - row.ends[last - 1], next);
            }
        }
    }

    #[inline]
    fn bucket(&self, key: u64) -> &[(Anchor<T>, SeamedId)] {
        let bucket = (key >> self.shift) as usize;
        &self.anchors[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize]
    }
}

/// Tests two lengths at a batch of seams without a branch, and looks closer only where they fit.
#[inline]
fn scan_one<T: Symbol>(anchor: &Anchor<T>, row: RunRow<'_, T>, mut propose: impl FnMut(u32)) {
    const BATCH: usize = 16;
    let whole = anchor.whole as usize;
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
            if fits && anchor.admits(row, run) {
                propose(row.ends[run]);
            }
        }
    }
}
