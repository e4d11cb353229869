//! Each option's definition, applied at every place of a picture.

use twod::{Grid, Region, Symmetries, Transform};

/// Red, green, blue and alpha, in 16 bits.
pub(crate) type Pixel = [u16; 4];

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) tolerance: Option<u8>,
    pub(crate) score: Option<f32>,
    pub(crate) mismatches: u32,
    pub(crate) grey: bool,
    pub(crate) scales: Vec<usize>,
    pub(crate) symmetries: Symmetries,
    pub(crate) region: Region,
    pub(crate) best: bool,
    pub(crate) overlapping: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Judged {
    /// In the order of the output.
    pub(crate) place: (usize, usize, usize, usize, Transform),
    pub(crate) region: Region,
    pub(crate) mismatches: u32,
    pub(crate) difference: Option<f64>,
    pub(crate) score: Option<f64>,
}

impl Options {
    pub(crate) fn has_scores(&self) -> bool {
        self.score.is_some() || (self.best && self.tolerance.is_none() && self.mismatches == 0)
    }

    /// Every place that passes the limits, with a score that is at most `slack` too low, in order.
    pub(crate) fn all_matches(
        &self,
        patterns: &[Grid<Pixel>],
        picture: &Grid<Pixel>,
        slack: f64,
    ) -> Vec<Judged> {
        let (picture, mut all) = (self.seen(picture), Vec::new());
        for (id, pattern) in patterns
            .iter()
            .map(|pattern| self.seen(pattern))
            .enumerate()
        {
            for &scale in &self.scales {
                let (width, height) = (pattern.width() * scale, pattern.height() * scale);
                let scaled = Grid::from_fn(width, height, |x, y| pattern.row(y / scale)[x / scale]);
                let mut forms = Vec::new();
                for &transform in self.symmetries.transforms() {
                    let form = transform.apply(scaled.view());
                    if forms.contains(&form) {
                        continue;
                    }
                    for y in 0..(picture.height() + 1).saturating_sub(form.height()) {
                        for x in 0..(picture.width() + 1).saturating_sub(form.width()) {
                            let region = Region::new(x, y, form.width(), form.height());
                            let place = (y, x, id, scale, transform);
                            all.extend(self.judge(&form, &picture, region, place, slack));
                        }
                    }
                    forms.push(form);
                }
            }
        }
        all.sort_by_key(|judged| judged.place);
        all
    }

    /// The pixels as they are compared, with `None` where they are not opaque.
    fn seen(&self, grid: &Grid<Pixel>) -> Grid<Option<[i64; 3]>> {
        grid.view().map(|[red, green, blue, alpha]| {
            let colour = [red, green, blue].map(i64::from);
            let unit = if colour.iter().all(|level| level % 257 == 0) {
                257
            } else {
                1
            };
            let [red, green, blue] = colour.map(|level| level / unit);
            let grey = ((9798 * red + 19235 * green + 3735 * blue + 16384) >> 15) * unit;
            (alpha == u16::MAX).then_some(if self.grey { [grey; 3] } else { colour })
        })
    }

    fn judge(
        &self,
        form: &Grid<Option<[i64; 3]>>,
        picture: &Grid<Option<[i64; 3]>>,
        region: Region,
        place: (usize, usize, usize, usize, Transform),
        slack: f64,
    ) -> Option<Judged> {
        let window = picture.view().crop(region);
        let pairs: Vec<_> = (form.cells().iter().zip(window.rows().flatten()))
            .filter_map(|(ours, theirs)| Some(((*ours)?, theirs.unwrap())))
            .collect();
        let differences =
            || (pairs.iter()).map(|(a, b)| (0..3).map(|c| (a[c] - b[c]).abs()).max().unwrap());
        let allowed = i64::from(self.tolerance.unwrap_or(0)) * 257;
        let mismatches = differences().filter(|&levels| levels > allowed).count() as u32;
        let is_near = mismatches <= self.mismatches;
        let needs_nearness = self.tolerance.is_some() || !self.has_scores();
        let score = self
            .has_scores()
            .then(|| correlation(&pairs).unwrap_or(f64::from(is_near)));
        let least = f64::from(self.score.unwrap_or(-1.0)) - slack;
        let passes = (is_near || !needs_nearness) && score.is_none_or(|score| score >= least);
        (passes && self.region.contains(region)).then(|| Judged {
            place,
            region,
            mismatches: if needs_nearness { mismatches } else { 0 },
            difference: (self.tolerance).map(|_| differences().max().unwrap() as f64 / 257.0),
            score,
        })
    }

    /// What is left of `all` once each pattern's best place is chosen and overlaps are dropped.
    pub(crate) fn choose(&self, mut all: Vec<Judged>) -> Vec<Judged> {
        let rank = |one: &Judged| (-one.score.unwrap_or(0.0), one.mismatches, one.difference);
        all.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap());
        let overlap = |a: Region, b: Region| {
            a.x() < b.right() && b.x() < a.right() && a.y() < b.bottom() && b.y() < a.bottom()
        };
        let (mut kept, mut patterns) = (Vec::<Judged>::new(), Vec::new());
        for one in all {
            if self.best && patterns.contains(&one.place.2) {
                continue;
            }
            patterns.push(one.place.2);
            if self.overlapping || !kept.iter().any(|known| overlap(known.region, one.region)) {
                kept.push(one);
            }
        }
        kept.sort_by_key(|judged| judged.place);
        kept
    }
}

/// A pattern's pixel and the picture's.
type Pair = ([i64; 3], [i64; 3]);

/// `None` for a flat pattern.
fn correlation(pairs: &[Pair]) -> Option<f64> {
    let count = pairs.len() as i64;
    let spread = |first: fn(&Pair) -> [i64; 3], second: fn(&Pair) -> [i64; 3]| {
        let of_channel = |c: usize| {
            let sum = |term: &dyn Fn(&_) -> i64| pairs.iter().map(term).sum::<i64>();
            count * sum(&|pair| first(pair)[c] * second(pair)[c])
                - sum(&|pair| first(pair)[c]) * sum(&|pair| second(pair)[c])
        };
        (0..3).map(of_channel).sum::<i64>() as f64
    };
    let (ours, theirs) = (spread(|p| p.0, |p| p.0), spread(|p| p.1, |p| p.1));
    let score = spread(|p| p.0, |p| p.1) / (ours * theirs).sqrt();
    (ours > 0.0).then_some(if theirs > 0.0 { score } else { 0.0 })
}
