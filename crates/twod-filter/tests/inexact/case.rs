//! One search, by brute force and by the engines.

use twod_approx::{
    Channels, InexactCounters, InexactScratch, InexactSearcher, Masks, NewPattern, Searcher, Store,
};
use twod_core::{Pattern, Profile, Slot, StaticMatcher};
use twod_filter::{Kernels, Options, PieceFilter};
use twod_grid::{Grid, Region, Symbol};
use twod_testkit::Rng;

use crate::numbers::{Coding, difference};
use crate::pictures::{Picture, jitter};

/// The slot, row, column, mismatches and difference of a match.
pub(crate) type Hit = (usize, usize, usize, u32, f64);

#[derive(Debug)]
pub(crate) struct Case<T> {
    pub(crate) text: Grid<T>,
    pub(crate) patterns: Vec<(Grid<T>, Option<Grid<bool>>)>,
    pub(crate) channels: Channels,
    pub(crate) tolerance: Option<f64>,
    pub(crate) mismatches: u32,
    pub(crate) start_rows: usize,
    /// The patterns that are removed before the search.
    pub(crate) removed: Vec<usize>,
}

impl<T: Symbol> Case<T> {
    pub(crate) fn new(
        text: Grid<T>,
        patterns: Vec<(Grid<T>, Option<Grid<bool>>)>,
        mismatches: u32,
    ) -> Self {
        Self {
            text,
            patterns,
            channels: Channels::Unsigned,
            tolerance: None,
            mismatches,
            start_rows: usize::MAX,
            removed: Vec::new(),
        }
    }

    /// Crops of a picture, many of them changed so that they just match or just miss.
    pub(crate) fn random(seed: u64, channels: Channels, has_tolerance: bool) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let coding = Coding::random::<T>(rng, channels);
        let (width, height) = match rng.u8(..12) {
            0 => (rng.usize(513..560), rng.usize(1..8)),
            1 => (rng.usize(1..20), rng.usize(129..150)),
            _ => (rng.usize(1..150), rng.usize(1..30)),
        };
        let picture = Picture::ALL[seed as usize % Picture::ALL.len()].draw(rng, width, height);
        let levels = if has_tolerance {
            [0, 1, 4, 16, 40, 127][rng.usize(..6)]
        } else {
            0
        };
        let mismatches = [0, 0, 0, 1, 2, 5, 20, u32::MAX][rng.usize(..8)];
        let count = [1, 3, 12][rng.usize(..3)];
        let pattern = |_| {
            let most = [3, 9, 9, 70][rng.usize(..4)];
            let (across, down) = (rng.usize(1..=width.min(most)), rng.usize(1..=height.min(9)));
            let area = Region::new(
                rng.usize(..=width - across),
                rng.usize(..=height - down),
                across,
                down,
            );
            let amount = [0, levels / 2, levels][rng.usize(..3)];
            let mut pixels = picture
                .view()
                .crop(area)
                .map(|pixel| jitter(rng, pixel, amount));
            for _ in 0..rng.u32(..=mismatches.min(20) + 1) {
                let pixel = &mut pixels.row_mut(rng.usize(..down))[rng.usize(..across)];
                *pixel = jitter(rng, *pixel, levels.saturating_mul(2).max(2));
            }
            let fixed = (rng.u8(..3) == 0).then(|| twod_testkit::mask(rng, across, down));
            (pixels.view().map(|pixel| coding.cell(pixel)), fixed)
        };
        let patterns = (0..count).map(pattern).collect();
        Self {
            text: picture.view().map(|pixel| coding.cell(pixel)),
            patterns,
            channels,
            tolerance: has_tolerance
                .then(|| (f64::from(levels) + [0.0, 0.0, 0.5][rng.usize(..3)]) * coding.step),
            mismatches,
            start_rows: if rng.u8(..4) == 0 {
                rng.usize(..=height)
            } else {
                usize::MAX
            },
            removed: (1..count).filter(|_| rng.u8(..6) == 0).collect(),
        }
    }

    pub(crate) fn brute_force(&self) -> Vec<Hit> {
        let mut hits = Vec::new();
        for slot in (0..self.patterns.len()).filter(|slot| !self.removed.contains(slot)) {
            let cells = &self.patterns[slot].0;
            for y in 0..(self.text.height() + 1)
                .saturating_sub(cells.height())
                .min(self.start_rows)
            {
                for x in 0..(self.text.width() + 1).saturating_sub(cells.width()) {
                    hits.extend(self.compare(slot, x, y));
                }
            }
        }
        hits
    }

    fn compare(&self, slot: usize, x: usize, y: usize) -> Option<Hit> {
        let (cells, fixed) = &self.patterns[slot];
        let (mut mismatches, mut largest) = (0, 0f64);
        for dy in 0..cells.height() {
            let fixed = fixed.as_ref().map(|fixed| fixed.row(dy));
            for (dx, (&a, &b)) in cells
                .row(dy)
                .iter()
                .zip(&self.text.row(y + dy)[x..])
                .enumerate()
            {
                if fixed.is_none_or(|fixed| fixed[dx]) {
                    let (gap, fails) = self.tolerance.map_or((0.0, a != b), |tolerance| {
                        difference(self.channels, a, b, tolerance)
                    });
                    (mismatches, largest) = (mismatches + u32::from(fails), largest.max(gap));
                }
            }
            if mismatches > self.mismatches {
                return None;
            }
        }
        Some((slot, y, x, mismatches, largest))
    }

    /// Asserts that the engines find `expected`, and returns the work that they did.
    pub(crate) fn check(
        &self,
        expected: &[Hit],
        profile: Profile,
        kernels: Kernels,
        name: &str,
    ) -> InexactCounters {
        let stored: Vec<_> = self
            .patterns
            .iter()
            .map(|(cells, _)| Pattern::stored(cells.view()))
            .collect();
        let (matcher, mut masks) = (
            StaticMatcher::new(profile, &stored).unwrap(),
            Masks::default(),
        );
        let mut patterns = Vec::new();
        for (slot, (cells, fixed)) in (0..).map(Slot::new).zip(&self.patterns) {
            let (cells, fixed) = (cells.view(), fixed.as_ref().map(Grid::view));
            fixed.inspect(|&fixed| masks.insert(slot, fixed));
            patterns.push(NewPattern { slot, cells, fixed });
        }
        let store = Store {
            matcher: &matcher,
            masks: &masks,
        };
        let prefilter = PieceFilter::new(Options::default());
        let mut searcher = InexactSearcher::new(
            self.channels,
            self.tolerance,
            self.mismatches,
            kernels,
            prefilter,
        );
        patterns
            .iter()
            .for_each(|pattern| searcher.observe(pattern.cells, pattern.fixed));
        searcher.insert_many(store, &patterns, true);
        for &slot in &self.removed {
            searcher.remove(store, Slot::new(slot as u32));
        }

        let (mut scratch, mut hits) = (InexactScratch::default(), Vec::new());
        searcher.search(
            store,
            self.text.view(),
            self.start_rows,
            &mut scratch,
            &mut |one| {
                hits.push((
                    one.slot.index(),
                    one.y,
                    one.x,
                    one.mismatches,
                    one.difference,
                ));
            },
        );
        hits.sort_by_key(|&(slot, y, x, ..)| (slot, y, x));
        let differing =
            (0..hits.len().max(expected.len())).find(|&at| hits.get(at) != expected.get(at));
        let differing = differing.map(|at| (hits.get(at), expected.get(at)));
        assert_eq!(differing, None, "{name}, {}, {profile:?}", kernels.name());
        scratch.counters
    }

    /// Checks the usual configuration against brute force. Returns the number of matches too.
    pub(crate) fn work(&self) -> (usize, InexactCounters) {
        let expected = self.brute_force();
        self.check(&expected, Profile::Small, Kernels::detect(), "");
        (
            expected.len(),
            self.check(&expected, Profile::Fast, Kernels::detect(), ""),
        )
    }
}
