//! Probes the lattices in a block of text, and turns the grams that are found into candidates.

use std::ops::Range;

use fearless_simd::dispatch;
use twod_approx::Block;
use twod_grid::Symbol;

use crate::bloom::{Bloom, BloomScratch, HashRun};
use crate::gram::GramHasher;
use crate::lattice::Lattice;
use crate::options::Options;
use crate::piece::{PieceId, Role};
use crate::sampler::Sampler;
use crate::shape::Shape;
use crate::table::{Entry, EntryList, Records, Table};

/// The text is prefetched whole lattice rows early, and at least this many of their bytes early. The
/// passes over `screen` and `noise` are bound by those loads.
const MIN_LEAD_BYTES: usize = 4096;
/// The lattices take turns on strips of about this many bytes, so that of the many in `mixed` only
/// the first waits for memory.
const STRIP_BYTES: usize = 128 << 10;

/// The hashes whose lists are kept at hand. The few that `dots-20` meets, it meets in every row.
const RECENT_LISTS: usize = 32;

/// Hashes that were lately found to have lists, by their low bits.
type RecentLists<'a, G> = [Option<(u32, &'a [EntryList<G>])>; RECENT_LISTS];

/// A start position of the block at which a piece's pattern may lie. The piece may have been removed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PieceCandidate {
    pub(crate) piece: PieceId,
    pub(crate) x: u32,
    pub(crate) y: u32,
}

/// Receives the candidates of one block. `G` names a group of pieces that share a budget.
pub(crate) trait Sink<G> {
    fn push(&mut self, candidate: PieceCandidate);

    /// Takes candidates of one piece in one row that came from equal grams, where the text is likely flat.
    fn push_run(&mut self, piece: PieceId, columns: impl Iterator<Item = usize>, y: usize);

    /// Marks the end of a lattice row.
    fn end_row(&mut self);

    /// Whether the sink wants `count` candidates of a group, which lie up to `reach` to the left of
    /// and above `gram`.
    fn accepts(
        &mut self,
        group: G,
        gram: (usize, usize),
        reach: (usize, usize),
        count: usize,
    ) -> bool;

    /// Whether it wants no more candidates of a group in this block.
    fn is_closed(&self, group: G) -> bool;
}

/// The working space in which lattices are probed.
#[derive(Debug, Default)]
pub struct ProbeScratch {
    /// One for each lattice.
    hashers: Vec<GramHasher>,
    row: RowScratch,
}

#[derive(Debug, Default)]
struct RowScratch {
    masked_hashes: Vec<u32>,
    bloom: BloomScratch,
    hashes: Vec<HashRun>,
    /// The bucket of each of `hashes`.
    buckets: Vec<Records>,
}

impl RowScratch {
    /// Hashes the next lattice row, in which `points` grams end, and keeps those that pass `bloom`.
    fn hash_row(
        &mut self,
        (shape, bloom): (Shape, &Bloom),
        hasher: &mut GramHasher,
        options: &Options,
        (row, lead): (&[u8], usize),
        chunk_bytes: usize,
        points: usize,
    ) {
        self.hashes.clear();
        dispatch!(options.kernels.level(), simd => {
            let mut hashes = hasher.push_row(simd, shape, chunk_bytes, row, lead);
            if options.hash_mask != u32::MAX {
                self.masked_hashes = hashes.iter().map(|hash| hash & options.hash_mask).collect();
                hashes = &self.masked_hashes;
            }
            if points > 0 {
                bloom.test_row(simd, hashes, points, &mut self.bloom, &mut self.hashes);
            }
        });
    }

    /// Finds the buckets of the hashes that were kept. Separate loops let the cache misses overlap.
    #[inline(never)]
    fn find_buckets<G: Copy + Eq>(&mut self, table: &Table<G>) {
        self.hashes.iter().for_each(|run| table.prefetch(run.hash));
        self.buckets.clear();
        (self.buckets).extend(self.hashes.iter().map(|run| table.bucket(run.hash)));
    }
}

impl<R: Role> Sampler<R> {
    /// Passes the block's candidates to `sink`, and returns the number of grams that were hashed.
    ///
    /// Every lattice starts at the block's corner. Wherever a piece lies, exactly one of its grams
    /// is on its lattice, so the piece proposes that place once.
    pub(crate) fn propose<T: Symbol>(
        &self,
        block: Block<'_, T>,
        scratch: &mut ProbeScratch,
        sink: &mut impl Sink<R::Group>,
    ) -> u64 {
        scratch
            .hashers
            .resize_with(self.lattices.len(), GramHasher::default);
        let strip_rows = (STRIP_BYTES / (block.cells.width() * size_of::<T>())).max(1);
        let mut probes = 0;
        for top in (0..block.cells.height()).step_by(strip_rows) {
            for (lattice, hasher) in self.lattices.iter().zip(&mut scratch.hashers) {
                probes += self.probe(
                    lattice,
                    block,
                    top..top + strip_rows,
                    hasher,
                    &mut scratch.row,
                    sink,
                );
            }
        }
        probes
    }

    /// Probes the grams of one lattice that end in `rows`, and returns their number.
    fn probe<T: Symbol>(
        &self,
        lattice: &Lattice<R::Group>,
        Block { cells, starts, .. }: Block<'_, T>,
        rows: Range<usize>,
        hasher: &mut GramHasher,
        scratch: &mut RowScratch,
        sink: &mut impl Sink<R::Group>,
    ) -> u64 {
        let shape = lattice.shape.shape();
        let right = cells
            .width()
            .min(starts.0 + lattice.reach.0 + shape.gram_width() - 1);
        let bottom = cells
            .height()
            .min(starts.1 + lattice.reach.1 + shape.gram_height() - 1);
        let (chunks, chunk_bytes) = (right / shape.stride_x, shape.stride_x * size_of::<T>());
        if chunks < shape.chunks {
            return 0;
        }
        // The processor's own prefetching cannot foresee the jump to the next lattice row.
        let rows_ahead = MIN_LEAD_BYTES.div_ceil(chunks * chunk_bytes) * shape.stride_y;
        let lead = rows_ahead * cells.stride() * size_of::<T>();
        let (mut probes, mut recent) = (0, [None; RECENT_LISTS]);
        let first = rows.start.next_multiple_of(shape.stride_y);
        for last_row in (first..bottom.min(rows.end)).step_by(shape.stride_y) {
            if lattice
                .groups
                .iter()
                .all(|&(group, _)| sink.is_closed(group))
            {
                break;
            }
            let gram_y = (last_row + 1).checked_sub(shape.gram_height());
            let points = gram_y.map_or(0, |_| chunks + 1 - shape.chunks);
            probes += points as u64;
            if let Some(grams) = &lattice.direct {
                let Some(gram_y) = gram_y else { continue };
                for gram in grams {
                    let mut found = |gram_x| push_one(gram.entry, (gram_x, gram_y), starts, sink);
                    gram.find_in_row(self.options.kernels, cells, (gram_y, points), &mut found);
                }
                sink.end_row();
                continue;
            }
            let row = bytemuck::cast_slice(&cells.row(last_row)[..chunks * shape.stride_x]);
            scratch.hash_row(
                (shape, &lattice.bloom),
                hasher,
                &self.options,
                (row, lead),
                chunk_bytes,
                points,
            );
            let Some(gram_y) = gram_y else { continue };

            scratch.find_buckets(&lattice.table);
            for (&run, &bucket) in scratch.hashes.iter().zip(&scratch.buckets) {
                self.push_candidates(lattice, (run, bucket), &mut recent, (gram_y, starts), sink);
            }
            sink.end_row();
        }
        probes
    }

    /// Passes to `sink` the places that a run of grams proposes, if they are among `starts`.
    #[inline]
    fn push_candidates<'a, S: Sink<R::Group>>(
        &self,
        lattice: &'a Lattice<R::Group>,
        (HashRun { first, len, hash }, bucket): (HashRun, Records),
        recent: &mut RecentLists<'a, R::Group>,
        (gram_y, starts): (usize, (usize, usize)),
        sink: &mut S,
    ) {
        let stride = lattice.shape.shape().stride_x;
        let (gram_x, len) = (first as usize * stride, len as usize);
        let push = |entry: Entry, sink: &mut S| {
            if len == 1 {
                return push_one(entry, (gram_x, gram_y), starts, sink);
            }
            let (x, y) = start_of(entry, (gram_x, gram_y));
            if y < starts.1 {
                let columns = (0..len).map(|step| x.wrapping_add(step * stride));
                sink.push_run(entry.piece, columns.filter(|&x| x < starts.0), y);
            }
        };
        let accepts = |group: R::Group, entries: usize, sink: &mut S| {
            let span = (len - 1) * stride;
            let reach = (lattice.reach.0 + span, lattice.reach.1);
            sink.accepts(group, (gram_x + span, gram_y), reach, entries * len)
        };
        let recent = &mut recent[hash as usize % RECENT_LISTS];
        if recent.is_none_or(|(known, _)| known != hash) {
            let entries = lattice.table.entries(hash, bucket);
            // Testing a run for one piece costs about as much as hashing it, so only more are charged.
            let is_charged = len > 1 && entries.len() > 1;
            for entry in entries {
                if entry.is_listed() {
                    *recent = Some((hash, lattice.table.lists(hash)));
                } else if !is_charged || accepts(self.pieces[entry.piece].role.group(), 1, sink) {
                    push(entry, sink);
                }
            }
        }
        let Some((_, lists)) = recent.filter(|&(known, _)| known == hash) else {
            return;
        };
        for list in lists {
            if accepts(list.group, list.entries.len(), sink) {
                list.entries.iter().for_each(|&entry| push(entry, sink));
            }
        }
    }
}

/// Where a pattern starts if its `entry` lies at `gram`. A place before the block's corner wraps
/// round, and so is not among its start positions.
#[inline]
fn start_of(entry: Entry, gram: (usize, usize)) -> (usize, usize) {
    (
        gram.0.wrapping_sub(entry.x.into()),
        gram.1.wrapping_sub(entry.y.into()),
    )
}

#[inline]
fn push_one<G>(
    entry: Entry,
    gram: (usize, usize),
    starts: (usize, usize),
    sink: &mut impl Sink<G>,
) {
    let (x, y) = start_of(entry, gram);
    if x < starts.0 && y < starts.1 {
        let (piece, x, y) = (entry.piece, x as u32, y as u32);
        sink.push(PieceCandidate { piece, x, y });
    }
}
