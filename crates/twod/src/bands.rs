//! Searches a text in bands of start rows, on one thread or many, and puts the matches in order.
//!
//! Each start row belongs to one band, which also reads the rows below it that a pattern can reach.
//! Bands shrink where matches are dense, so only a bounded number is ever held.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use twod_filter::Found;
use twod_grid::{GridView, Match, Region, Symbol};

use crate::index::Worker;
use crate::overlap::Claims;
use crate::search::Search;

/// The start rows of a band, unless patterns are tall beside it.
const BAND_ROWS: usize = 512;
/// The first band is short, so that a first match comes soon.
const FIRST_BAND_ROWS: usize = 32;
/// About the most matches that are held at once. One row's matches are always held together.
const HELD_MATCHES: usize = 1 << 18;
/// Bands for each thread in one round, so that a slow band leaves no thread idle for long.
const BANDS_A_THREAD: usize = 4;
/// A band of fewer cells is not worth sending to another thread.
const SHARED_CELLS: usize = 1 << 16;

/// Part of a text, and the start rows in it that are still to be searched.
pub(crate) struct Stretch<'t, T> {
    pub(crate) text: GridView<'t, T>,
    /// Where the corner of `text` lies in the whole.
    pub(crate) origin: (usize, usize),
    pub(crate) starts: Range<usize>,
}

pub(crate) struct Bands<'d, T> {
    search: Search<'d, T>,
    threads: usize,
    idle: Mutex<Vec<Box<dyn Worker<T> + 'd>>>,
    rows: usize,
    /// Searched bands and their origins, with the next band last, and in each the next match last.
    ready: Vec<((usize, usize), Vec<Found>)>,
    claims: Option<Claims>,
}

impl<'d, T: Symbol> Bands<'d, T> {
    pub(crate) fn new(search: Search<'d, T>) -> Self {
        Self {
            search,
            threads: search.threads(),
            idle: Mutex::default(),
            rows: FIRST_BAND_ROWS.max(search.index.tallest()),
            ready: Vec::new(),
            claims: (!search.overlapping).then(Claims::default),
        }
    }

    /// The next match in order, searching more of the stretch if need be.
    #[inline]
    pub(crate) fn next(&mut self, stretch: &mut Stretch<'_, T>) -> Option<Match> {
        loop {
            let Some((origin, band)) = self.ready.last_mut() else {
                if stretch.starts.is_empty() {
                    return None;
                }
                self.search_round(stretch);
                continue;
            };
            let Some(found) = band.pop() else {
                self.ready.pop();
                continue;
            };
            let found = self.search.index.forms()[found.slot.index()].at(*origin, found);
            if self
                .claims
                .as_mut()
                .is_none_or(|claims| claims.claim(found.region()))
            {
                return Some(found);
            }
        }
    }

    /// Whether no match of a searched band waits.
    pub(crate) fn is_drained(&self) -> bool {
        self.ready.is_empty()
    }

    /// Counts the matches that `next` would give, without holding or sorting them where it can.
    pub(crate) fn count(&mut self, stretch: &mut Stretch<'_, T>) -> u64 {
        if self.claims.is_some() {
            return std::iter::from_fn(|| self.next(stretch)).fold(0, |count, _| count + 1);
        }
        let held: usize = self.ready.drain(..).map(|(_, band)| band.len()).sum();
        let starts = std::mem::take(&mut stretch.starts);
        let rows = if self.threads == 1 {
            starts.len()
        } else {
            self.band_rows(stretch.text, starts.len())
        };
        let counts = self.each_band(stretch.text, starts, rows, |worker, band, rows| {
            let mut count = 0;
            worker.search(band, rows, &mut |_| count += 1);
            count
        });
        held as u64 + counts.into_iter().sum::<u64>()
    }

    /// The tallest band worth making when there are `left` start rows to share out.
    fn band_rows(&self, text: GridView<'_, T>, left: usize) -> usize {
        let least = (4 * self.search.index.tallest()).max(SHARED_CELLS / text.width().max(1));
        let fewest = if self.threads == 1 {
            1
        } else {
            self.threads * BANDS_A_THREAD
        };
        let bands = left.div_ceil(BAND_ROWS).next_multiple_of(fewest);
        left.div_ceil(bands.max(1)).max(least)
    }

    /// Searches the next few bands, and keeps those before the first that has too many matches.
    fn search_round(&mut self, stretch: &mut Stretch<'_, T>) {
        let Stretch {
            text,
            origin,
            starts,
        } = stretch;
        let most_rows = self.band_rows(*text, starts.len());
        let rows = self.rows.min(most_rows);
        let bands = if self.threads == 1 {
            1
        } else {
            self.threads * BANDS_A_THREAD
        };
        // A band is cut down only when its matches outweigh the rows that it reads again.
        let reread = text.width().saturating_mul(self.search.index.tallest());
        let room = (HELD_MATCHES / bands).max(reread / 8);
        let fits = |count: usize| count <= room || rows == 1;
        let forms = self.search.index.forms();
        let round = starts.start..starts.end.min(starts.start.saturating_add(rows * bands));
        let searched = self.each_band(*text, round, rows, |worker, band, rows| {
            let (mut held, mut count) = (Vec::new(), 0usize);
            worker.search(band, rows, &mut |found| {
                count += 1;
                if fits(count) {
                    held.push(found);
                }
            });
            if fits(count) {
                let form = |found: &Found| {
                    (
                        forms[found.slot.index()].id,
                        forms[found.slot.index()].transform,
                    )
                };
                held.sort_by(|a, b| {
                    (a.y, a.x)
                        .cmp(&(b.y, b.x))
                        .then_with(|| form(a).cmp(&form(b)))
                });
                held.reverse();
            }
            (held, count)
        });

        let mut densest = 1;
        for (held, count) in searched {
            densest = densest.max(count);
            if !fits(count) {
                break;
            }
            self.ready.push(((origin.0, origin.1 + starts.start), held));
            starts.start = starts.end.min(starts.start + rows);
        }
        self.ready.reverse();
        let half_full = rows.saturating_mul(room) / densest / 2;
        self.rows = half_full.clamp(1, self.rows.max(rows.saturating_mul(16)));
    }

    /// Runs `job` on each band of `rows` start rows, with the text from its first row down.
    fn each_band<R: Send>(
        &self,
        text: GridView<'_, T>,
        starts: Range<usize>,
        rows: usize,
        job: impl Fn(&mut dyn Worker<T>, GridView<'_, T>, usize) -> R + Sync,
    ) -> Vec<R> {
        let run = |top: usize| {
            let worker = lock(&self.idle).pop();
            let mut worker = worker.unwrap_or_else(|| self.search.index.worker());
            let band = text.crop(Region::new(0, top, text.width(), text.height() - top));
            let result = job(&mut *worker, band, rows.min(starts.end - top));
            lock(&self.idle).push(worker);
            result
        };
        let tops = starts.clone().step_by(rows.max(1));
        if self.threads == 1 || tops.len() <= 1 {
            return tops.map(run).collect();
        }
        let helpers = self.threads.min(tops.len()) - 1;
        let (tops, done) = (Mutex::new(tops), Mutex::new(Vec::new()));
        let work = || {
            let next = || lock(&tops).next();
            for top in std::iter::from_fn(next) {
                let result = run(top);
                lock(&done).push((top, result));
            }
        };
        // This thread works too: it is awake, and has the text in its cache.
        rayon::in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
        let mut done = std::mem::take(&mut *lock(&done));
        done.sort_unstable_by_key(|&(top, _)| top);
        done.into_iter().map(|(_, result)| result).collect()
    }
}

/// A panic on another thread reaches the caller anyway, when the threads are joined.
fn lock<V>(mutex: &Mutex<V>) -> MutexGuard<'_, V> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
