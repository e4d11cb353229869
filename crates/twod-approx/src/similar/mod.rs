//! Search for what a person would call the same thing.
//!
//! A scan cuts the picture into bands. In each, a prefilter proposes places for every pattern and
//! scale, and a verifier aligns each place with the pattern and looks for a local difference. Exact
//! copies, and flat or tiny patterns, are found by comparing pixels. `docs/similar.md` says more.

mod align;
mod appearance;
mod band;
mod direct;
mod kernels;
mod overlap;
mod pattern;
mod plane;
mod prefilter;
mod probe;
mod scan;
mod template;
mod verify;

use std::collections::BTreeMap;

use rayon::prelude::*;
use twod_core::Slot;
use twod_grid::GridView;

pub use overlap::one_for_each_object;
use pattern::Pattern;
use scan::Layout;
pub use scan::{Context, Scan};

/// The usual factors by which a display enlarges or shrinks what it shows.
pub const DISPLAY_SCALES: &[f32] = &[
    0.5,
    2.0 / 3.0,
    0.75,
    0.8,
    1.0,
    1.25,
    1.5,
    1.75,
    2.0,
    2.25,
    2.5,
    3.0,
];

/// The most bytes that the planes of a pattern take for each of its pixels, while its probes are chosen.
const BUILD_BYTES_PER_PIXEL: f64 = 112.0;

/// One object in the picture. Its box is in the picture's pixels, and lies inside the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// The pattern that the object looks like.
    pub slot: Slot,
    /// The box's left column.
    pub x: usize,
    /// The box's top row.
    pub y: usize,
    /// The box's width.
    pub width: usize,
    /// The box's height.
    pub height: usize,
    /// How many times as large as the pattern the object is: one of the scales that were asked for.
    pub scale: f32,
    /// How alike the two are: 1 for an exact copy, and 0.75 at the limit of what is accepted.
    pub score: f32,
}

/// The patterns to look for, and the scales at which they may appear.
#[derive(Clone, Debug)]
pub struct Similar {
    scales: Vec<f32>,
    group_size: usize,
    patterns: BTreeMap<Slot, Pattern>,
}

impl Similar {
    /// An empty dictionary. A scale that is not positive and finite finds nothing.
    pub fn new(scales: &[f32]) -> Self {
        let mut scales: Vec<f32> = scales
            .iter()
            .copied()
            .filter(|scale| scale.is_finite() && *scale > 0.0)
            .collect();
        scales.sort_by(f32::total_cmp);
        scales.dedup();
        Self {
            scales,
            group_size: 1,
            patterns: BTreeMap::new(),
        }
    }

    /// Makes each run of `size` slots a group, such as the turned and mirrored copies of one pattern.
    /// An object gets one box from a group, that of the most alike pattern.
    pub fn with_groups_of(self, size: usize) -> Self {
        Self {
            group_size: size.max(1),
            ..self
        }
    }

    /// The patterns of each group.
    fn groups(&self) -> Vec<Vec<&Pattern>> {
        let patterns: Vec<&Pattern> = self.patterns.values().collect();
        let group = |pattern: &Pattern| pattern.slot.index() / self.group_size;
        patterns
            .chunk_by(|a, b| group(a) == group(b))
            .map(<[_]>::to_vec)
            .collect()
    }

    /// The most bytes that inserting patterns takes, given the number of pixels in each, and whether it
    /// is opaque. It is at least the pixels of the largest box, so a scale that no scan could hold is
    /// refused early.
    pub fn build_bytes(scales: &[f32], patterns: impl Iterator<Item = (usize, bool)>) -> u64 {
        let (mut kept, mut largest) = (0_u64, 0);
        for (pixels, is_opaque) in patterns {
            kept = kept.saturating_add(Pattern::most_bytes(pixels, is_opaque, scales.len()));
            largest = largest.max(pixels as u64);
        }
        let scale = f64::from(scales.iter().copied().fold(0.0, f32::max));
        let per_pixel = (scale * scale * size_of::<u32>() as f64).max(BUILD_BYTES_PER_PIXEL);
        kept.saturating_add((largest as f64 * per_pixel) as u64)
    }

    /// Puts a pattern in `slot`. Its pixels are RGBA, with red in the low byte and straight alpha, and
    /// at least one has an alpha above 0.
    pub fn insert(&mut self, slot: Slot, pixels: GridView<'_, u32>) {
        self.patterns
            .insert(slot, Pattern::new(slot, pixels, &self.scales));
    }

    /// Removes the pattern in `slot`, if there is one.
    pub fn remove(&mut self, slot: Slot) {
        self.patterns.remove(&slot);
    }

    /// The bytes that the patterns take.
    pub fn heap_bytes(&self) -> usize {
        self.patterns
            .values()
            .map(|pattern| size_of::<Pattern>() + pattern.heap_bytes())
            .sum()
    }

    /// What a scan of a part of a picture needs. O(patterns).
    pub fn context(&self) -> Context {
        Layout::new(self).context()
    }

    /// The most bytes that a scan of a picture of this width holds, besides a band's hits.
    ///
    /// It counts one verification. A parallel scan has one in progress on each thread.
    pub fn band_bytes(&self, width: usize) -> u64 {
        let verifier = self.patterns.values().map(Pattern::verifier_bytes).max();
        Layout::new(self)
            .bytes(width)
            .saturating_add(verifier.unwrap_or(0))
    }
}

/// Maps the items, on rayon's current pool if `parallel`.
fn map_in_order<T: Send, U: Send>(
    items: Vec<T>,
    parallel: bool,
    map: impl Fn(T) -> U + Send + Sync,
) -> Vec<U> {
    if parallel {
        items.into_par_iter().map(map).collect()
    } else {
        items.into_iter().map(map).collect()
    }
}
