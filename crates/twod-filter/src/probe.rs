//! Probing one lane's lattice: from rows of text to candidates.

use std::ops::Range;

use fearless_simd::dispatch;
use twod_core::{GroupId, Matcher};
use twod_grid::Symbol;

use crate::filter::Filter;
use crate::gram::GramHasher;
use crate::lane::Lane;
use crate::options::Options;
use crate::sieve::{Hit, Room};
use crate::table::{Bucket, Entry, Table};
use crate::verify::{Candidate, Verifier};

/// A hit's place in the table is prefetched this many hits early.
const LOOK_AHEAD: usize = 24;

/// The text is prefetched whole lattice rows early, and at least this many of their bytes.
const LEAST_LEAD: usize = 4096;

/// The working space that all lanes share.
#[derive(Debug, Default)]
pub(crate) struct Prober {
    masked: Vec<u32>,
    room: Room,
    hits: Vec<Hit>,
    stretches: Vec<Stretch>,
}

/// The points of a hit, and what the table holds under its hash.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    first: u32,
    len: u32,
    bucket: Bucket,
}

impl Prober {
    /// Takes the next lattice row. If `points` grams end in it, finds those that pass the sieve.
    fn take_row(
        &mut self,
        lane: &Lane,
        hasher: &mut GramHasher,
        options: &Options,
        (row, lead): (&[u8], usize),
        chunk_bytes: usize,
        points: usize,
    ) {
        self.hits.clear();
        dispatch!(options.kernels.0, simd => {
            let mut hashes = hasher.push_row(simd, lane.shape.shape(), chunk_bytes, row, lead);
            if options.hash_mask != u32::MAX {
                self.masked = hashes.iter().map(|hash| hash & options.hash_mask).collect();
                hashes = &self.masked;
            }
            if points > 0 {
                lane.sieve.sift(simd, hashes, points, &mut self.room, &mut self.hits);
            }
        });
    }

    /// Looks the hits up. It is a loop of its own so that the cache misses overlap.
    fn look_up(&mut self, table: &Table) {
        self.hits
            .iter()
            .take(LOOK_AHEAD)
            .for_each(|hit| table.prefetch(hit.hash));
        self.stretches.clear();
        for (at, &Hit { first, len, hash }) in self.hits.iter().enumerate() {
            if let Some(later) = self.hits.get(at + LOOK_AHEAD) {
                table.prefetch(later.hash);
            }
            if let Some(bucket) = table.get(hash) {
                self.stretches.push(Stretch { first, len, bucket });
            }
        }
    }
}

impl<T: Symbol> Filter<T> {
    /// Passes to the verifier the candidates from a lane's grams that end in `rows`, and returns the
    /// number of probes. The lattice starts at the block's corner; wherever a pattern lies, exactly
    /// one of its grams is on it.
    pub(crate) fn probe<M: Matcher<T>>(
        &self,
        lane: &Lane,
        rows: Range<usize>,
        starts: (usize, usize),
        hasher: &mut GramHasher,
        prober: &mut Prober,
        verifier: &mut Verifier<'_, T, M>,
    ) -> u64 {
        let (shape, block) = (lane.shape.shape(), verifier.block);
        let chunks = block
            .width()
            .min(starts.0 + lane.reach.0 + shape.gram_width() - 1)
            / shape.stride_x;
        let bottom = block
            .height()
            .min(starts.1 + lane.reach.1 + shape.gram_height() - 1);
        if chunks < shape.chunks {
            return 0;
        }
        let row_bytes = chunks * shape.stride_x * size_of::<T>();
        // The processor's own prefetching cannot know of the jump to a later lattice row.
        let lead =
            LEAST_LEAD.div_ceil(row_bytes) * shape.stride_y * block.stride() * size_of::<T>();
        let mut probes = 0;
        let first = rows.start.next_multiple_of(shape.stride_y);
        for last_row in (first..bottom.min(rows.end)).step_by(shape.stride_y) {
            let is_handed_over = |&(group, _): &(Option<GroupId>, usize)| {
                group.is_some_and(|group| verifier.budget.is_wholly_overrun(group))
            };
            if lane.groups.iter().all(is_handed_over) {
                break;
            }
            let gram_y = (last_row + 1).checked_sub(shape.gram_height());
            let points = gram_y.map_or(0, |_| chunks + 1 - shape.chunks);
            let row = bytemuck::cast_slice(&block.row(last_row)[..chunks * shape.stride_x]);
            prober.take_row(
                lane,
                hasher,
                &self.options,
                (row, lead),
                shape.stride_x * size_of::<T>(),
                points,
            );
            probes += points as u64;
            let Some(gram_y) = gram_y else { continue };

            prober.look_up(&lane.table);
            for &stretch in &prober.stretches {
                propose(lane, stretch, gram_y, starts, verifier);
            }
            verifier.end_row();
        }
        probes
    }
}

/// Passes to the verifier the places that a stretch of grams proposes, if they are among `starts`.
#[inline]
fn propose<T: Symbol, M: Matcher<T>>(
    lane: &Lane,
    stretch: Stretch,
    gram_y: usize,
    starts: (usize, usize),
    verifier: &mut Verifier<'_, T, M>,
) {
    let (stride, len) = (lane.shape.shape().stride_x, stretch.len as usize);
    let gram_x = stretch.first as usize * stride;
    let push = |entry: Entry, verifier: &mut Verifier<'_, T, M>| {
        let (x, y) = (
            gram_x.wrapping_sub(entry.x.into()),
            gram_y.wrapping_sub(entry.y.into()),
        );
        if y >= starts.1 {
            return;
        }
        if len > 1 {
            let columns = (0..len).map(|step| x.wrapping_add(step * stride));
            verifier.push_stretch(entry.member, columns.filter(|&x| x < starts.0), y);
        } else if x < starts.0 {
            verifier.push(Candidate {
                member: entry.member,
                x: x as u32,
                y: y as u32,
            });
        }
    };
    if let Some(entry) = stretch.bucket.only() {
        return push(entry, verifier);
    }
    let span = (len - 1) * stride;
    let (last, reach) = ((gram_x + span, gram_y), (lane.reach.0 + span, lane.reach.1));
    for run in lane.table.runs(stretch.bucket) {
        let work = run.entries.len() * len;
        if run
            .group
            .is_none_or(|group| verifier.budget.spend_around(group, last, reach, work))
        {
            run.entries.iter().for_each(|&entry| push(entry, verifier));
        }
    }
}
