//! Searches a text in bands of start rows, on one thread or many, and puts the matches in order.
//!
//! Each start row belongs to one band, which also reads the rows below it that a pattern can reach.
//! Bands shrink where matches are dense, so only a bounded number of matches is ever held.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use twod_core::Slot;
use twod_filter::TextWindow;
use twod_grid::{GridView, Match, Symbol};

use crate::expand::Expander;
use crate::held::HeldMatches;
use crate::index::Scratch;
use crate::overlap::Claims;
use crate::search::Search;

/// The start rows of a band, unless patterns are tall beside it. It is the height of the filter's
/// blocks, so a taller band would save no work.
const BAND_ROWS: usize = 512;
/// The first band is short, so that `is_match` and `take` on a large text end soon.
const FIRST_BAND_ROWS: usize = 32;
/// About the most matches that are held at once, as when a flat pattern meets a blank page. One
/// row's matches are always held together.
const HELD_MATCHES: usize = 1 << 18;
/// Bands for each thread in one round. The blank and the busy parts of a screenshot differ in cost,
/// and with one band each, a thread would wait for the slowest.
const BANDS_PER_THREAD: usize = 4;
/// A band of fewer cells, such as a 256×256 sprite sheet, is not worth waking another thread for.
const MIN_PARALLEL_CELLS: usize = 1 << 16;

/// Which start rows of a window, the part of a text that is in memory, are still to be searched.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// The column and row of the window's corner in the whole text.
    pub(crate) origin: (usize, usize),
    /// In rows of the window.
    pub(crate) starts: Range<usize>,
    /// Whether the text ends with these rows.
    pub(crate) is_last: bool,
}

impl Progress {
    /// The window that has these `cells`.
    fn window<'t, T: Symbol>(&self, cells: GridView<'t, T>) -> TextWindow<'t, T> {
        TextWindow {
            cells,
            top: self.origin.1,
            is_passing: !self.is_last,
        }
    }
}

/// The result of searching one band.
#[derive(Default)]
struct Band {
    /// The column and row of the band's corner in the whole text.
    origin: (usize, usize),
    /// The matches that are still to be reported.
    held: HeldMatches,
    /// The number of matches, held or not.
    count: u64,
}

/// The state of a search between two matches. Its buffers serve one text after another.
#[derive(Default)]
pub(crate) struct Bands {
    pub(crate) progress: Progress,
    workers: Workers,
    /// The start rows of each band of the next round.
    rows: usize,
    bands: Vec<Band>,
    /// The places in `bands` of those whose matches are still to be reported.
    ready: Range<usize>,
    /// Holds matches only of the first ready band.
    expander: Expander,
    /// `None` if matches may overlap.
    claims: Option<Claims>,
}

impl Bands {
    /// Forgets the last text, and starts on one whose window is at `progress`.
    pub(crate) fn start<T: Symbol>(&mut self, search: Search<'_, T>, progress: Progress) {
        self.progress = progress;
        self.workers.threads = search.threads();
        (lock(&self.workers.idle).iter_mut()).for_each(Scratch::forget_text);
        let (first_rows, per_thread) = match search.prefers_tall_bands() {
            true => (usize::MAX, 1),
            false => (FIRST_BAND_ROWS, BANDS_PER_THREAD),
        };
        self.workers.bands_per_thread = per_thread;
        self.rows = first_rows.max(search.index.tallest());
        self.ready = 0..0;
        self.expander.clear();
        self.claims = (!search.overlapping).then(|| self.claims.take().unwrap_or_default());
        self.claims.iter_mut().for_each(Claims::clear);
    }

    /// The next match in order, searching more of the window if need be.
    #[inline]
    pub(crate) fn next<'t, T: Symbol + 't>(
        &mut self,
        search: Search<'_, T>,
        window: impl Fn() -> GridView<'t, T>,
    ) -> Option<Match> {
        loop {
            if let Some(kept) = self.claims.as_mut().and_then(Claims::pop) {
                return Some(kept);
            }
            if self.ready.is_empty() {
                let Progress {
                    origin,
                    starts,
                    is_last,
                } = &self.progress;
                if let Some(claims) = &mut self.claims {
                    match *is_last && starts.is_empty() {
                        true => claims.finish(),
                        false => claims.advance(origin.1 + starts.start),
                    }
                    if claims.has_ready() {
                        continue;
                    }
                }
                if starts.is_empty() {
                    return None;
                }
                self.search_round(search, window());
                continue;
            }
            let (band, forms) = (&mut self.bands[self.ready.start], search.index.forms());
            let mut next_held = || band.held.pop(forms, band.origin);
            match &mut self.claims {
                // A duplicate overlaps the first form of its slot, so it is never kept.
                Some(claims) => match next_held() {
                    Some((_, found)) => claims.push(found),
                    None => self.ready.start += 1,
                },
                None if !forms.has_duplicates() => match next_held() {
                    Some((_, found)) => return Some(found),
                    None => self.ready.start += 1,
                },
                None => match self.expander.next(forms, next_held) {
                    None => self.ready.start += 1,
                    found => return found,
                },
            }
        }
    }

    /// Whether there is no row to search and no match to report.
    #[inline]
    pub(crate) fn is_idle(&self) -> bool {
        let has_match = |claims: &Claims| match self.progress.is_last {
            true => claims.held() > 0,
            false => claims.has_ready(),
        };
        self.ready.is_empty()
            && self.progress.starts.is_empty()
            && !self.claims.as_ref().is_some_and(has_match)
    }

    /// Counts the matches that `next` would give, without holding or sorting them where it can.
    pub(crate) fn count<T: Symbol>(
        &mut self,
        search: Search<'_, T>,
        window: GridView<'_, T>,
    ) -> u64 {
        if self.claims.is_some() {
            let matches = std::iter::from_fn(|| self.next(search, || window));
            return matches.fold(0, |count, _| count + 1);
        }
        let forms = search.index.forms();
        let weight = |slot: Slot| forms.count(slot);
        let ready = self.bands[std::mem::take(&mut self.ready)].iter();
        let held: u64 = ready.flat_map(|band| band.held.slots()).map(weight).sum();
        let held = held + self.expander.count_held(forms);
        let starts = self.progress.starts.clone();
        if starts.is_empty() {
            return held;
        }
        let rows = match self.workers.threads {
            1 => starts.len(),
            _ => self.most_rows(search, window),
        };
        self.progress.starts.start = starts.end;
        let bands = first_bands(&mut self.bands, starts.len().div_ceil(rows));
        let window = self.progress.window(window);
        let job = |scratch: &mut Scratch, starts: Range<usize>, band: &mut Band| {
            let mut count = 0;
            search.index.search(window, starts, scratch, &mut |found| {
                count += weight(found.slot)
            });
            band.count = count;
        };
        self.workers.run(starts, rows, bands, job);
        held + bands.iter().map(|band| band.count).sum::<u64>()
    }

    /// The start rows of the tallest band that is worth making.
    fn most_rows<T: Symbol>(&self, search: Search<'_, T>, window: GridView<'_, T>) -> usize {
        let least = (4 * search.index.tallest()).max(MIN_PARALLEL_CELLS / window.width().max(1));
        let left = self.progress.starts.len();
        let bands = left.div_ceil(BAND_ROWS);
        let bands = bands.next_multiple_of(self.workers.bands_per_round());
        left.div_ceil(bands.max(1)).max(least)
    }

    /// Searches the next few bands, and keeps those before the first that has too many matches.
    fn search_round<T: Symbol>(&mut self, search: Search<'_, T>, window: GridView<'_, T>) {
        let rows = self.rows.min(self.most_rows(search, window));
        let most_bands = self.workers.bands_per_round();
        // A band is cut down only when its matches outweigh the rows that it reads again.
        let reread = window.width().saturating_mul(search.index.tallest());
        let room = (HELD_MATCHES / most_bands).max(reread / 8);
        let fits = |count: usize| count <= room || rows == 1;
        let forms = search.index.forms();
        let window = self.progress.window(window);
        let job = |scratch: &mut Scratch, starts: Range<usize>, band: &mut Band| {
            let (held, mut count) = (&mut band.held, 0);
            held.clear();
            search.index.search(window, starts, scratch, &mut |found| {
                count += 1;
                if fits(count) {
                    held.push(found);
                }
            });
            band.count = count as u64;
            if fits(count) {
                held.sort(forms);
            }
        };
        let Progress { origin, starts, .. } = &mut self.progress;
        let round = starts.start..starts.start + starts.len().min(rows.saturating_mul(most_bands));
        let bands = first_bands(&mut self.bands, round.len().div_ceil(rows));
        self.workers.run(round, rows, bands, job);

        let mut densest = 1;
        self.ready = 0..0;
        for band in bands {
            densest = densest.max(band.count as usize);
            if !fits(band.count as usize) {
                break;
            }
            band.origin = (origin.0, origin.1 + starts.start);
            starts.start = starts.end.min(starts.start + rows);
            self.ready.end += 1;
        }
        let half_full = rows.saturating_mul(room) / densest / 2;
        self.rows = half_full.clamp(1, self.rows.max(rows.saturating_mul(16)));
    }
}

/// The first `count` of `bands`, which grows if it has fewer.
fn first_bands(bands: &mut Vec<Band>, count: usize) -> &mut [Band] {
    bands.resize_with(count.max(bands.len()), Band::default);
    &mut bands[..count]
}

/// The threads of a search, and their scratch space.
#[derive(Default)]
struct Workers {
    threads: usize,
    bands_per_thread: usize,
    idle: Mutex<Vec<Scratch>>,
}

impl Workers {
    fn bands_per_round(&self) -> usize {
        match self.threads {
            1 => 1,
            threads => threads * self.bands_per_thread,
        }
    }

    /// Cuts `starts` into `bands` of `rows` each, and gives `job` the start rows of each.
    fn run(
        &self,
        starts: Range<usize>,
        rows: usize,
        bands: &mut [Band],
        job: impl Fn(&mut Scratch, Range<usize>, &mut Band) + Sync,
    ) {
        let helpers = self.threads.min(bands.len()).saturating_sub(1);
        let queue = Mutex::new(starts.clone().step_by(rows).zip(bands));
        let work = || {
            let mut scratch = lock(&self.idle).pop().unwrap_or_default();
            for (top, band) in std::iter::from_fn(|| lock(&queue).next()) {
                job(&mut scratch, top..top + rows.min(starts.end - top), band);
            }
            lock(&self.idle).push(scratch);
        };
        if helpers == 0 {
            return work();
        }
        // This thread works too: it is awake, and has the text in its cache.
        rayon::in_place_scope(|scope| {
            (0..helpers).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}

/// A panic on another thread reaches the caller anyway, when the threads are joined.
fn lock<V>(mutex: &Mutex<V>) -> MutexGuard<'_, V> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
