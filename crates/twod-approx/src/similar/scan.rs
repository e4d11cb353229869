//! Cuts rows that arrive one at a time into bands, and puts the bands' hits in order.

use std::collections::{BTreeMap, VecDeque};

use super::band::{Band, Level, LevelKey};
use super::kernels::LANES;
use super::overlap::Contest;
use super::pattern::Pattern;
use super::plane::{Channel, Plane};
use super::{Hit, Similar, map_in_order};

/// The fewest start rows in a band. The levels of such a band of a screenshot fit in the cache.
const LEAST_ROWS: usize = 256;

/// What a scan of a part of a picture needs, to see its objects as a scan of the whole does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    /// The pixels that are read on each side of a box.
    pub margin: usize,
    /// The part must start at a multiple of this column, so that it is sampled on the same lattices.
    pub column_step: usize,
}

/// How a picture is cut for one dictionary.
#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    /// The start rows in a band.
    rows: usize,
    /// The height of the tallest box.
    tallest: usize,
    /// The rows that filters and alignment read above and below a box.
    margin: usize,
    /// The levels that patterns read, and whether any sweeps each.
    levels: BTreeMap<LevelKey, bool>,
}

impl Layout {
    pub(super) fn new(similar: &Similar) -> Self {
        let mut levels = BTreeMap::new();
        for (key, swept) in similar.patterns.values().flat_map(Pattern::levels) {
            *levels.entry(key).or_default() |= swept;
        }
        let tallest = similar
            .patterns
            .values()
            .map(|pattern| pattern.largest[1])
            .max()
            .unwrap_or(1);
        let margin = 12 * levels.keys().map(|key| key.factor).max().unwrap_or(0);
        Self {
            rows: LEAST_ROWS.max(tallest + 2 * margin),
            tallest,
            margin,
            levels,
        }
    }

    /// The most bytes that a band's pixels and levels take.
    pub(super) fn bytes(&self, width: usize) -> u64 {
        let size = [width, self.rows + self.tallest + 2 * self.margin];
        // The pixels take 4 bytes each and as many in spare capacity, and one full channel takes 4.
        let full = (size[0] as u64 + 1)
            .saturating_mul(size[1] as u64)
            .saturating_mul(12);
        self.levels
            .keys()
            .map(|key| Level::bytes(key.factor, size))
            .fold(full, u64::saturating_add)
    }

    pub(super) fn context(&self) -> Context {
        // A sweep skips or takes `LANES` samples of a level together.
        let is_whole =
            |step: &usize| (self.levels.keys()).all(|key| step.is_multiple_of(key.factor * LANES));
        let largest = self.levels.keys().map(|key| key.factor * LANES).max();
        let mut steps = (1..).map(|times| times * largest.unwrap_or(1));
        Context {
            margin: self.margin,
            column_step: steps
                .find(is_whole)
                .expect("the factors have a common multiple"),
        }
    }

    fn build_levels(&self, band: &Band<'_>, parallel: bool) -> BTreeMap<LevelKey, Level> {
        let mut channels: Vec<Channel> = self.levels.keys().map(|key| key.channel).collect();
        channels.dedup();
        let mut levels = BTreeMap::new();
        for channel in channels {
            let top = band.held.start;
            let full: Plane = band.plane(channel, [0, top as isize], [band.width, band.held.len()]);
            // A pattern that fits in the band is larger than a sample of its levels.
            let is_wanted = |key: &LevelKey| {
                key.channel == channel && key.factor <= full.width.min(full.height)
            };
            let wanted = self
                .levels
                .iter()
                .filter(|(key, _)| is_wanted(key))
                .collect();
            levels.extend(map_in_order(
                wanted,
                parallel,
                |(&key, &swept): (&LevelKey, &bool)| {
                    (key, Level::new(&full, top, key.factor, swept))
                },
            ));
        }
        levels
    }
}

/// A search of rows that arrive one at a time. Hits come in order of row, column and slot.
///
/// Every call for one picture takes the same, unchanged dictionary.
#[derive(Debug, Default)]
pub struct Scan {
    layout: Layout,
    width: usize,
    parallel: bool,
    /// The rows from `top` to `bottom`.
    pixels: Vec<u32>,
    top: usize,
    bottom: usize,
    /// The first start row of the next band.
    next: usize,
    /// One for each group of patterns.
    contests: Vec<Contest>,
    hits: VecDeque<Hit>,
}

impl Scan {
    /// Begins a picture, and forgets the one before. With `parallel`, the work is shared among the
    /// threads of rayon's current pool, and the hits are the same.
    pub fn start(&mut self, similar: &Similar, width: usize, parallel: bool) {
        let mut pixels = std::mem::take(&mut self.pixels);
        pixels.clear();
        let contests = vec![Contest::default(); similar.groups().len()];
        *self = Self {
            layout: Layout::new(similar),
            width,
            parallel,
            pixels,
            contests,
            ..Self::default()
        };
    }

    /// Says that the first row to come is row `y` of the picture. Bands and lattices then lie where
    /// they would in a scan from the top, and hits are in the picture's rows.
    pub fn skip_to_row(&mut self, y: usize) {
        (self.top, self.bottom, self.next) = (y, y, y);
    }

    /// Takes the picture's next row of RGBA pixels, whose alpha is ignored.
    ///
    /// # Panics
    ///
    /// If the row does not have the width given to `start`.
    pub fn push_row(&mut self, similar: &Similar, row: &[u32]) {
        assert_eq!(row.len(), self.width, "a row must have the picture's width");
        self.pixels
            .extend(row.iter().map(|pixel| pixel | 0xff00_0000));
        self.bottom += 1;
        let Layout {
            rows,
            tallest,
            margin,
            ..
        } = self.layout;
        let end = (self.next / rows + 1) * rows;
        if self.bottom >= end + tallest + margin {
            // Later hits start at most `margin` rows above `end`, so they overlap none above this row.
            self.search(similar, end, end - margin - tallest);
            let top = self.top.max(end - margin);
            self.pixels.drain(..(top - self.top) * self.width);
            self.top = top;
        }
    }

    /// Ends the picture, after which every hit can be popped.
    pub fn finish(&mut self, similar: &Similar) {
        if self.next < self.bottom {
            self.search(similar, self.bottom, usize::MAX);
        }
    }

    /// The next hit that is known so far.
    pub fn pop(&mut self) -> Option<Hit> {
        self.hits.pop_front()
    }

    /// Searches the start rows up to `end`, and reports the hits above row `decided`.
    fn search(&mut self, similar: &Similar, end: usize, decided: usize) {
        let starts = std::mem::replace(&mut self.next, end)..end;
        if self.width == 0 {
            return;
        }
        self.pixels.extend([0; LANES]);
        let band = Band {
            pixels: &self.pixels,
            width: self.width,
            held: self.top..self.bottom,
            starts,
        };
        let parallel = self.parallel;
        let levels = self.layout.build_levels(&band, parallel);
        let search_group = |(group, contest): (Vec<&Pattern>, &mut Contest)| {
            let sides = |axis: usize| group.iter().map(move |pattern| pattern.largest[axis]);
            let largest = [0, 1].map(|axis| sides(axis).fold(1, usize::max));
            let hits = map_in_order(group, parallel, |pattern: &Pattern| {
                pattern.find(&band, &levels, contest, parallel)
            });
            contest.decide(hits.concat(), largest, decided)
        };
        let work = similar.groups().into_iter().zip(&mut self.contests);
        let found = map_in_order(work.collect(), parallel, search_group);
        let mut hits: Vec<Hit> = found.into_iter().flatten().collect();
        hits.sort_by_key(|hit| (hit.y, hit.x, hit.slot));
        self.hits.extend(hits);
        self.pixels.truncate(self.pixels.len() - LANES);
    }
}
