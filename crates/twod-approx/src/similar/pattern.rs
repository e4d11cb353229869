//! One pattern, and its search of one band at every scale.

use std::collections::BTreeMap;

use twod_core::{Slot, interrupt};
use twod_grid::{Grid, GridView};

use super::appearance::{self, Appearance};
use super::band::{Band, Level, LevelKey};
use super::direct::{self, Direct};
use super::overlap::{Boxes, Contest};
use super::prefilter::Prefilter;
use super::template::Frame;
use super::verify::Verifier;
use super::{Hit, map_in_order};

/// The levels by which a flat or tiny pattern may differ. Chromium draws equal elements up to 9 apart.
const NEAR_TOLERANCE: u8 = 12;

/// The score of a near copy of a flat or tiny pattern.
const NEAR_SCORE: f32 = 0.9;

/// The scores of verified candidates, from the least alike to the most. Only exact copies score 1.
const SCORES: [f32; 2] = [0.75, 0.999];

/// A candidate is dropped once likelier ones that failed cover it this many times over. That bounds
/// the work where a periodic picture nearly matches everywhere.
const MOST_FAILURES: f32 = 6.0;

/// The greatest distance for an icon that is shrunk to a few pixels on a guess at the scale. At that
/// size a checkbox is much like the letter o.
const SMALL_GUESS_LIMIT: f32 = 0.75;

/// A search by correlation, for one appearance at one scale.
#[derive(Clone, Debug)]
struct Search {
    appearance: Appearance,
    scale: f32,
    prefilter: Prefilter,
    /// The greatest distance that is accepted.
    limit: f32,
}

#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub(super) slot: Slot,
    pixels: Grid<u32>,
    direct: Vec<Direct>,
    searches: Vec<Search>,
    /// The size of its box at the largest scale.
    pub(super) largest: [usize; 2],
}

/// The size of a pattern's box. The limit is far beyond any picture, and keeps sums from overflowing.
fn box_size(pixels: GridView<'_, u32>, scale: f32) -> [usize; 2] {
    let scaled = |side: usize| (side as f64 * f64::from(scale)).round() as usize;
    [pixels.width(), pixels.height()].map(|side| scaled(side).clamp(1, 1 << 26))
}

impl Pattern {
    pub(super) fn new(slot: Slot, pixels: GridView<'_, u32>, scales: &[f32]) -> Self {
        let appearances = Appearance::all(pixels);
        let (mut direct, mut searches) = (Vec::new(), Vec::new());
        for &scale in scales {
            let is_small = scale < 1.0 && Frame::new(pixels, scale).roominess() < 1.0;
            let limit = if is_small && scales.len() > 1 {
                SMALL_GUESS_LIMIT
            } else {
                1.0
            };
            let before = searches.len();
            for &appearance in &appearances {
                let prefilter = Prefilter::new(pixels, appearance, scale);
                searches.extend(prefilter.map(|prefilter| Search {
                    appearance,
                    scale,
                    prefilter,
                    limit,
                }));
            }
            let search =
                |tolerance: u8| Direct::new(pixels, scale, box_size(pixels, scale), tolerance);
            if scale.fract() == 0.0 && direct::is_mostly_opaque(pixels) {
                direct.push(search(0));
            }
            if searches.len() == before {
                // A faint pattern must not match its own background.
                let spread = appearance::colour_spread(pixels);
                direct.push(search(if spread <= 2 {
                    NEAR_TOLERANCE
                } else {
                    NEAR_TOLERANCE.min(spread / 3)
                }));
            }
        }
        let largest = box_size(pixels, scales.iter().copied().fold(0.0, f32::max));
        Self {
            slot,
            pixels: pixels.to_grid(),
            direct,
            searches,
            largest,
        }
    }

    /// At least what a pattern of this many pixels keeps, itself included.
    pub(super) fn most_bytes(pixels: usize, is_opaque: bool, scales: usize) -> u64 {
        let appearances = if is_opaque {
            1
        } else {
            appearance::BACKGROUNDS.len()
        };
        let search = size_of::<Search>() + Prefilter::most_bytes(pixels);
        // Vectors and the map of patterns may be half empty.
        let per_scale = appearances * (search + size_of::<Search>()) + 4 * size_of::<Direct>();
        (pixels * size_of::<u32>() + 2 * size_of::<Self>() + scales * per_scale) as u64
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let direct = self.direct.len() * size_of::<Direct>();
        let searches = self
            .searches
            .iter()
            .map(|search| size_of::<Search>() + search.prefilter.heap_bytes());
        self.pixels.width() * self.pixels.height() * size_of::<u32>()
            + direct
            + searches.sum::<usize>()
    }

    /// The most bytes that verifying one of its candidates takes.
    pub(super) fn verifier_bytes(&self) -> u64 {
        let each = self
            .searches
            .iter()
            .map(|search| Verifier::bytes(self.pixels.view(), search.scale));
        each.max().unwrap_or(0)
    }

    /// The levels that it reads, and whether it sweeps each.
    pub(super) fn levels(&self) -> impl Iterator<Item = (LevelKey, bool)> {
        let prefilters = self.searches.iter().map(|search| &search.prefilter);
        prefilters.flat_map(|prefilter| {
            [
                (prefilter.coarse_level, true),
                (prefilter.fine_level, false),
            ]
        })
    }

    /// Its hits that start in or near the band's start rows. They may overlap.
    pub(super) fn find(
        &self,
        band: &Band<'_>,
        levels: &BTreeMap<LevelKey, Level>,
        earlier: &Contest,
        parallel: bool,
    ) -> Vec<Hit> {
        if interrupt::is_requested() {
            return Vec::new();
        }
        let earlier = || earlier.hits().filter(|hit| hit.slot == self.slot);
        let mut hits = Vec::new();
        for search in &self.direct {
            let (scale, [width, height]) = (search.scale, search.size);
            let score = if search.tolerance == 0 {
                1.0
            } else {
                NEAR_SCORE
            };
            let own = earlier().filter(|hit| {
                hit.scale == scale && hit.score == score && [hit.width, hit.height] == search.size
            });
            let corners = search.find(self.pixels.view(), band, own.map(|hit| [hit.x, hit.y]));
            hits.extend(corners.into_iter().map(|[x, y]| Hit {
                slot: self.slot,
                x,
                y,
                width,
                height,
                scale,
                score,
            }));
        }
        if self.searches.is_empty() {
            return hits;
        }
        let mut exact = Boxes::new(self.largest);
        earlier()
            .chain(&hits)
            .filter(|hit| hit.score == 1.0)
            .for_each(|&hit| exact.insert(hit));
        let found = map_in_order(
            self.searches.iter().collect(),
            parallel,
            |search: &Search| self.correlate(search, band, levels, &exact),
        );
        hits.extend(found.into_iter().flatten());
        hits
    }

    fn correlate(
        &self,
        search: &Search,
        band: &Band<'_>,
        levels: &BTreeMap<LevelKey, Level>,
        exact: &Boxes,
    ) -> Vec<Hit> {
        let Search {
            appearance,
            scale,
            ref prefilter,
            limit,
        } = *search;
        let [Some(coarse), Some(fine)] =
            [prefilter.coarse_level, prefilter.fine_level].map(|key| levels.get(&key))
        else {
            return Vec::new();
        };
        // A verifier is large and most bands need none, so it is made on demand.
        let mut verifier: Option<Verifier> = None;
        let (mut passed, mut failed) = (Boxes::new(self.largest), Boxes::new(self.largest));
        let mut hits = Vec::new();
        for candidate in prefilter.candidates(band, coarse, fine) {
            if interrupt::is_requested() {
                break;
            }
            let Some(place) = self.hit_at(band, candidate.corner, scale, 0.0) else {
                continue;
            };
            if exact.hide(&place) || passed.hide(&place) || failed.cover(&place) > MOST_FAILURES {
                continue;
            }
            let verifier = verifier
                .get_or_insert_with(|| Verifier::new(self.pixels.view(), appearance, scale));
            let hit = verifier
                .verify(band, candidate.corner)
                .filter(|verified| verified.distance <= limit)
                .and_then(|verified| {
                    let score = SCORES[1] - verified.distance * (SCORES[1] - SCORES[0]);
                    self.hit_at(band, verified.corner, scale, score)
                });
            match hit {
                Some(hit) => {
                    passed.insert(hit);
                    hits.push(hit);
                }
                None => failed.insert(place),
            }
        }
        hits
    }

    /// The box at a corner, moved inside the picture. An object that is cut off has none.
    fn hit_at(&self, band: &Band<'_>, corner: [f64; 2], scale: f32, score: f32) -> Option<Hit> {
        let (size, room) = (
            box_size(self.pixels.view(), scale),
            [band.width, band.held.end],
        );
        let slack = 1.5 * f64::from(scale.max(1.0));
        if (0..2).any(|axis| {
            corner[axis] < -slack || corner[axis] + size[axis] as f64 > room[axis] as f64 + slack
        }) {
            return None;
        }
        let [width, height] = [0, 1].map(|axis| size[axis].min(room[axis]));
        let x = (corner[0].round() as usize).min(room[0] - width);
        let y = (corner[1].round() as usize)
            .max(band.held.start)
            .min(room[1] - height);
        Some(Hit {
            slot: self.slot,
            x,
            y,
            width,
            height,
            scale,
            score,
        })
    }
}
