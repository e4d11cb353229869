//! Takes patterns through the tiles of a text, and chooses each one's path in each tile.

use fearless_simd::Level;
use twod_core::interrupt;
use twod_grid::Region;

use super::buffer::{Buffer, LANES, first_lanes};
use super::cells::Cells;
use super::exact::{Output, WindowSums};
use super::fft::{self, Correlator};
use super::integrals::Integrals;
use super::pixels::Samples;
use super::prefilter::{Prefilter, Windows};
use super::report::{Found, Report};
use super::sketch::{Detail, Sketch};
use super::template::Template;
use super::tiling::{SizeClass, Tiling};
use super::verify::{self, Candidates};

/// Patterns are searched in batches whose spectra fit in this, or one at a time if they are larger.
const SPECTRA_BYTES: usize = 48 << 20;

/// Below this cutoff, the prefilter discards too little of a photograph to repay its sketch.
const LEAST_PREFILTER_CUTOFF: f64 = 0.45;

/// The same for a rough sketch, as measured with crops of 200×100 in screenshots.
const LEAST_ROUGH_CUTOFF: f64 = 0.85;

/// A sketch is made only if the FFT would cost this many times as much.
const SKETCH_PAYBACK: f64 = 6.0;

/// How often each path was taken by one pattern in one tile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PathCounts {
    /// The tile had one colour.
    pub flat: u64,
    /// The prefilter chose the places to verify.
    pub prefiltered: u64,
    /// The prefilter passed its budget, and left the tile to another path.
    pub over_budget: u64,
    /// Every place was verified.
    pub direct: u64,
    /// The FFT scored every place.
    pub fft: u64,
}

/// A pattern's state in one search.
pub(super) struct Pattern<'a> {
    template: &'a Template,
    report: Report,
    has_spectra: bool,
}

impl<'a> Pattern<'a> {
    pub(super) fn new(template: &'a Template, report: Report) -> Self {
        Self {
            template,
            report,
            has_spectra: false,
        }
    }

    pub(super) fn class(&self) -> SizeClass {
        SizeClass::of(self.template.width, self.template.height)
    }
}

/// What the patterns of a batch have in common.
struct Batch {
    level: Level,
    tiling: Tiling,
    patterns: usize,
    /// The room for each pattern's spectra.
    spectra_len: usize,
}

/// Working memory of a search. It may serve any number of scorers, one call at a time. Its size depends
/// on the largest pattern, and not on the text.
#[derive(Debug, Default)]
pub struct Scratch {
    tile: Samples,
    integrals: Integrals,
    windows: Windows,
    prefilter: Prefilter,
    candidates: Vec<Candidates>,
    correlator: Correlator,
    tile_spectra: Buffer<f64>,
    has_tile_spectra: bool,
    pattern_spectra: Buffer<f64>,
    paths: PathCounts,
}

impl Scratch {
    /// The paths of all searches so far.
    pub fn paths(&self) -> PathCounts {
        self.paths
    }

    /// Searches for patterns of one size class, which all fit in the text.
    pub(super) fn search(
        &mut self,
        level: Level,
        patterns: &mut [Pattern<'_>],
        text: Cells<'_>,
        start_rows: usize,
        found: &mut Found<'_>,
    ) {
        let largest = |measure: fn(&Template) -> usize| {
            patterns
                .iter()
                .map(|pattern| measure(pattern.template))
                .max()
                .unwrap_or(1)
        };
        let tiling = Tiling::new(
            text,
            start_rows,
            largest(|template| template.width),
            largest(|template| template.height),
        );
        let planes = largest(|template| template.format.channels * template.digits.count);
        let spectra_len = planes * fft::spectrum_len(tiling.tile_size());
        let batches = (patterns.len() * spectra_len * size_of::<f64>()).div_ceil(SPECTRA_BYTES);
        for patterns in patterns.chunks_mut(patterns.len().div_ceil(batches)) {
            let batch = Batch {
                level,
                tiling,
                patterns: patterns.len(),
                spectra_len,
            };
            for tile in (0..tiling.count()).take_while(|_| !interrupt::is_requested()) {
                self.search_tile(&batch, patterns, text, tile, found);
            }
            patterns
                .iter()
                .for_each(|pattern| pattern.report.finish(found));
        }
    }

    fn search_tile(
        &mut self,
        batch: &Batch,
        patterns: &mut [Pattern<'_>],
        text: Cells<'_>,
        tile: usize,
        found: &mut Found<'_>,
    ) {
        let cells = text.crop(batch.tiling.cells(tile));
        let places =
            |template: &Template| batch.tiling.places(tile, template.width, template.height);
        if cells.is_uniform() {
            self.paths.flat += patterns.len() as u64;
            for pattern in patterns {
                pattern.report.offer_flat(places(pattern.template), found);
            }
            return;
        }
        let format = patterns[0].template.format;
        let area = patterns
            .iter()
            .map(|pattern| pattern.template.area)
            .max()
            .unwrap_or(1);
        self.tile.load(batch.level, format, cells);
        self.integrals.load(batch.level, format, &self.tile, area);
        self.has_tile_spectra = false;

        // The pattern whose windows are loaded.
        let mut loaded: Option<&Template> = None;
        for (index, pattern) in patterns.iter_mut().enumerate() {
            if interrupt::is_requested() {
                return;
            }
            let template = pattern.template;
            let places = places(template);
            let direct_cost =
                (places.width() * places.height()) as f64 * verify::cost_per_place(template);
            let fft_cost = self.fft_cost(batch, pattern);
            let budget = direct_cost.min(fft_cost);
            let cutoff = pattern.report.cutoff();
            let prefilters = Integrals::axes_fit(format, area)
                && u32::try_from(format.channels * self.integrals.plane_len).is_ok()
                && choose_sketch(template, cutoff, budget * batch.tiling.count() as f64)
                    .is_some_and(|sketch| {
                        self.prefilter
                            .prepare(template, sketch, &self.integrals, cutoff)
                    });
            if prefilters && !loaded.is_some_and(|loaded| has_same_windows(loaded, template)) {
                let sums = &mut WindowSums::new(template, &self.integrals);
                self.windows
                    .load(batch.level, format.channels, self.tile.stride, places, sums);
                loaded = Some(template);
            }

            if prefilters
                && self.prefilter.run(
                    batch.level,
                    &self.integrals,
                    &self.windows,
                    budget,
                    &mut self.candidates,
                )
            {
                self.paths.prefiltered += 1;
                self.verify(batch, pattern, places, found);
                continue;
            }
            self.paths.over_budget += u64::from(prefilters);
            if direct_cost <= fft_cost {
                self.paths.direct += 1;
                self.list_all(places);
                self.verify(batch, pattern, places, found);
            } else {
                self.paths.fft += 1;
                self.correlate(batch, index, pattern, places, found);
            }
        }
    }

    /// The cost of the FFT for one pattern in one tile. A spectrum that is yet to be made is charged in
    /// part, as other patterns or tiles may come to share it.
    fn fft_cost(&self, batch: &Batch, pattern: &Pattern<'_>) -> f64 {
        let template = pattern.template;
        if !template.fft_is_exact {
            return f64::INFINITY;
        }
        let (channels, digits) = (
            template.format.channels as f64,
            template.digits.count as f64,
        );
        let share = |is_made: bool, users: usize| {
            if is_made {
                0.0
            } else {
                1.0 / (users as f64).sqrt()
            }
        };
        let transforms = digits * (1.0 + channels / 8.0)
            + channels * share(self.has_tile_spectra, batch.patterns)
            + channels * digits * share(pattern.has_spectra, batch.tiling.count());
        let window_sums = (channels + 1.0) * template.corners.len() as f64 / 8.0;
        let (width, height) = batch.tiling.tile_size();
        (width * height) as f64 * (transforms * fft::COST_PER_CELL + window_sums)
    }

    fn list_all(&mut self, places: Region) {
        self.candidates.clear();
        for y in 0..places.height() {
            let chunk = |x| Candidates {
                at: y * self.tile.stride + x,
                lanes: first_lanes(places.width() - x),
            };
            self.candidates
                .extend((0..places.width()).step_by(LANES).map(chunk));
        }
    }

    fn verify(
        &self,
        batch: &Batch,
        pattern: &mut Pattern<'_>,
        places: Region,
        found: &mut Found<'_>,
    ) {
        if self.candidates.is_empty() {
            return;
        }
        let template = pattern.template;
        let sums = &mut WindowSums::new(template, &self.integrals);
        let out = &mut Output {
            places,
            pattern_variance: template.variance as f64,
            report: &mut pattern.report,
            found,
        };
        verify::verify(
            batch.level,
            template,
            &self.tile,
            &self.candidates,
            sums,
            out,
        );
    }

    /// Scores all places by the FFT. The pattern is at `index` in its batch.
    fn correlate(
        &mut self,
        batch: &Batch,
        index: usize,
        pattern: &mut Pattern<'_>,
        places: Region,
        found: &mut Found<'_>,
    ) {
        let template = pattern.template;
        let channels = template.format.channels;
        let tile_len = channels * fft::spectrum_len(batch.tiling.tile_size());
        self.correlator.plan(batch.tiling.tile_size());
        self.tile_spectra.make_room(tile_len);
        self.pattern_spectra
            .make_room(batch.patterns * batch.spectra_len);
        let tile_spectra = &mut self.tile_spectra[..tile_len];
        let pattern_spectra = &mut self.pattern_spectra[index * batch.spectra_len..]
            [..template.digits.count * tile_len];
        if !std::mem::replace(&mut self.has_tile_spectra, true) {
            self.correlator
                .transform_tile(batch.level, &self.tile, channels, tile_spectra);
        }
        if !std::mem::replace(&mut pattern.has_spectra, true) {
            self.correlator
                .transform_pattern(batch.level, template, pattern_spectra);
        }
        let sums = &mut WindowSums::new(template, &self.integrals);
        let out = &mut Output {
            places,
            pattern_variance: template.variance as f64,
            report: &mut pattern.report,
            found,
        };
        self.correlator.score_all(
            batch.level,
            template,
            [tile_spectra, pattern_spectra],
            sums,
            out,
        );
    }
}

/// The finest sketch that is already made, or that repays making it if the search would otherwise
/// cost `budget`.
fn choose_sketch(template: &Template, cutoff: f64, budget: f64) -> Option<&Sketch> {
    let is_worthwhile = |&(detail, least_cutoff): &(Detail, f64)| {
        cutoff >= least_cutoff
            && (template.has_sketch(detail)
                || budget > SKETCH_PAYBACK * Sketch::cost(template, detail))
    };
    let choices = [
        (Detail::Fine, LEAST_PREFILTER_CUTOFF),
        (Detail::Rough, LEAST_ROUGH_CUTOFF),
    ];
    let (detail, _) = choices.into_iter().find(is_worthwhile)?;
    Some(template.sketch(detail))
}

fn has_same_windows(a: &Template, b: &Template) -> bool {
    (a.width, a.height) == (b.width, b.height) && a.corners == b.corners
}
