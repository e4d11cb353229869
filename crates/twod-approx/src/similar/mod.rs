//! Search for what a person would call the same thing.

use std::collections::VecDeque;

use twod_core::Slot;
use twod_grid::{Grid, GridView};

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
    2.5,
    3.0,
];

/// The most levels by which a channel may differ.
const TOLERANCE: u8 = 40;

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
    /// How alike the two are, up to 1 for an exact copy.
    pub score: f32,
}

/// The patterns to look for, and the scales at which they may appear.
#[derive(Clone, Debug)]
pub struct Similar {
    scales: Vec<f32>,
    patterns: Vec<(Slot, Grid<u32>)>,
}

impl Similar {
    /// An empty dictionary. Each scale is positive and finite.
    pub fn new(scales: &[f32]) -> Self {
        Self {
            scales: scales.to_vec(),
            patterns: Vec::new(),
        }
    }

    /// Adds a pattern of RGBA pixels, with red in the low byte and straight alpha.
    pub fn insert(&mut self, slot: Slot, pixels: GridView<'_, u32>) {
        self.patterns.push((slot, pixels.to_grid()));
    }

    /// Removes the pattern in `slot`, if there is one.
    pub fn remove(&mut self, slot: Slot) {
        self.patterns.retain(|pattern| pattern.0 != slot);
    }

    /// The bytes that the patterns take.
    pub fn heap_bytes(&self) -> usize {
        self.patterns
            .iter()
            .map(|(_, grid)| grid.width() * grid.height() * 4)
            .sum()
    }

    /// The most bytes that a scan of a picture of this width holds.
    pub fn band_bytes(&self, width: usize) -> u64 {
        (width as u64)
            .saturating_mul(self.reach() as u64)
            .saturating_mul(4)
    }

    fn reach(&self) -> usize {
        let tallest = self
            .patterns
            .iter()
            .map(|(_, grid)| grid.height())
            .max()
            .unwrap_or(1);
        (tallest as f32 * self.scales.iter().copied().fold(1.0, f32::max)).ceil() as usize
    }
}

/// A search of rows that arrive one at a time. Hits come in order of row, column and slot.
#[derive(Debug, Default)]
pub struct Scan {
    rows: VecDeque<Vec<u32>>,
    top: usize,
    recent: Vec<Hit>,
    hits: VecDeque<Hit>,
}

impl Scan {
    /// Begins a picture, and forgets the one before.
    pub fn start(&mut self, _similar: &Similar, _width: usize, _parallel: bool) {
        *self = Self::default();
    }

    /// Takes the picture's next row of opaque RGBA pixels.
    pub fn push_row(&mut self, similar: &Similar, row: &[u32]) {
        self.rows.push_back(row.to_vec());
        if self.rows.len() >= similar.reach() {
            self.search_top_row(similar);
        }
    }

    /// Ends the picture, after which every hit can be popped.
    pub fn finish(&mut self, similar: &Similar) {
        while !self.rows.is_empty() {
            self.search_top_row(similar);
        }
    }

    /// The next hit that is known so far.
    pub fn pop(&mut self) -> Option<Hit> {
        self.hits.pop_front()
    }

    fn search_top_row(&mut self, similar: &Similar) {
        let (y, first) = (self.top, self.recent.len());
        for (slot, grid) in &similar.patterns {
            for &scale in &similar.scales {
                let scaled = |side: usize| ((side as f32 * scale).round() as usize).max(1);
                let (width, height) = (scaled(grid.width()), scaled(grid.height()));
                if height > self.rows.len() {
                    continue;
                }
                for x in 0..(self.rows[0].len() + 1).saturating_sub(width) {
                    let close = |dx: usize, dy: usize| {
                        let want = grid.view().row(dy * grid.height() / height)
                            [dx * grid.width() / width]
                            .to_le_bytes();
                        let seen = self.rows[dy][x + dx].to_le_bytes();
                        want[3] < 255 || (0..3).all(|c| want[c].abs_diff(seen[c]) <= TOLERANCE)
                    };
                    let taken = |hit: &Hit| {
                        hit.slot == *slot && hit.x.abs_diff(x) < width && y < hit.y + hit.height
                    };
                    if (0..height).all(|dy| (0..width).all(|dx| close(dx, dy)))
                        && !self.recent.iter().any(taken)
                    {
                        self.recent.push(Hit {
                            slot: *slot,
                            x,
                            y,
                            width,
                            height,
                            scale,
                            score: 1.0,
                        });
                    }
                }
            }
        }
        self.recent[first..].sort_by_key(|hit| (hit.x, hit.slot));
        self.hits.extend(&self.recent[first..]);
        self.recent.retain(|hit| hit.y + hit.height > y);
        self.rows.pop_front();
        self.top += 1;
    }
}
