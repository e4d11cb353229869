//! Where one input's matches go: counted, printed, drawn, and timed on their way.

use std::time::{Duration, Instant};

use twod::Match;

use super::canvas::Canvas;
use super::lines::{Frame, LineFormat};
use crate::progress::FileProgress;

/// The matches taken from a search between two looks at the clock.
const BATCH: usize = 1024;
/// The bytes of output that are sent on together.
const CHUNK_BYTES: usize = 60 << 10;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    /// Stops at `u64::MAX`, which flat patterns in a vast run-length grid can reach.
    pub(super) matches: u64,
    pub(super) cells: u128,
    pub(super) scan_time: Duration,
}

impl Tally {
    pub(super) fn add_matches(&mut self, matches: u64) {
        self.matches = self.matches.saturating_add(matches);
    }
}

/// The matches of one page.
pub(super) struct Sink<'a, 'p> {
    pub(super) tally: &'a mut Tally,
    /// The most matches of the whole input.
    pub(super) max_count: Option<u64>,
    /// For each id of the dictionary, the pattern's place among all those read.
    pub(super) places: &'a [usize],
    pub(super) lines: Option<(&'a LineFormat, Frame)>,
    pub(super) send: &'a mut dyn FnMut(Vec<u8>),
    pub(super) canvas: Option<&'a mut Canvas>,
    pub(super) progress: &'a mut FileProgress<'p>,
    pub(super) height: usize,
}

impl Sink<'_, '_> {
    /// Whether `--max-count` has been reached.
    pub(super) fn is_full(&self) -> bool {
        self.max_count
            .is_some_and(|most| self.tally.matches >= most)
    }

    /// Notes that the search has come to row `y`.
    pub(super) fn reach(&mut self, y: usize) {
        self.progress.reach(y, self.height);
    }

    /// Runs a step of the search, whose time goes to `scan_seconds`.
    pub(super) fn timed<R>(&mut self, step: impl FnOnce() -> R) -> R {
        let clock = Instant::now();
        let result = step();
        self.tally.scan_time += clock.elapsed();
        result
    }

    /// Takes as many as are wanted of `matches`, which are found as they are read.
    pub(super) fn take(&mut self, mut matches: impl Iterator<Item = Match>) {
        if matches.size_hint().1 == Some(0) {
            return;
        }
        if self.lines.is_none() && self.canvas.is_none() && self.max_count.is_none() {
            let count = self.timed(|| matches.count());
            return self.tally.add_matches(count as u64);
        }
        let (mut batch, mut out) = (Vec::new(), Vec::new());
        loop {
            let room = self
                .max_count
                .map_or(u64::MAX, |most| most - self.tally.matches);
            batch.clear();
            self.timed(|| batch.extend(matches.by_ref().take(room.min(BATCH as u64) as usize)));
            self.report(&batch, &mut out);
            if batch.len() < BATCH {
                break;
            }
        }
        if !out.is_empty() {
            (self.send)(out);
        }
    }

    fn report(&mut self, batch: &[Match], out: &mut Vec<u8>) {
        self.tally.add_matches(batch.len() as u64);
        self.reach(batch.last().map_or(0, Match::y));
        for found in batch {
            let place = self.places[found.pattern().index()];
            if let Some((format, frame)) = &self.lines {
                format.write(out, frame, place, found);
                if out.len() >= CHUNK_BYTES {
                    (self.send)(std::mem::replace(
                        out,
                        Vec::with_capacity(CHUNK_BYTES + 4096),
                    ));
                }
            }
            if let Some(canvas) = &mut self.canvas {
                canvas.outline(found.region(), place);
            }
        }
    }
}
