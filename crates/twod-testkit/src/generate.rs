//! Seeded texts and patterns, biased to the inputs that break matchers.

use fastrand::Rng;
use twod_grid::{Grid, GridView, Match, Region, Symbol};

/// The alphabet sizes that the property tests draw from.
pub const ALPHABETS: [usize; 4] = [1, 2, 3, 256];

/// `size` distinct cell values. They include 0 and the largest, and some differ only in high bits.
pub fn alphabet<T: Symbol>(rng: &mut Rng, size: usize) -> Vec<T> {
    let top_bit = 1 << (8 * size_of::<T>() - 1);
    let mut letters = [0, u64::MAX, top_bit, 1].map(T::from_low_bits).to_vec();
    rng.shuffle(&mut letters);
    while letters.len() < size {
        let letter = T::from_low_bits(rng.u64(..));
        if !letters.contains(&letter) {
            letters.push(letter);
        }
    }
    letters.truncate(size);
    letters
}

/// A kind of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Texture {
    /// Independent cells.
    Noise,
    /// One small tile, repeated.
    Tiled,
    /// Each row has a short period of its own.
    PeriodicRows,
    /// One word, shifted by a cell from row to row.
    Diagonal,
    /// Lone cells on a flat ground.
    Dots,
    /// Rectangles of the other kinds, laid over each other.
    Patchwork,
}

impl Texture {
    /// Every kind.
    pub const ALL: [Self; 6] = [
        Self::Noise,
        Self::Tiled,
        Self::PeriodicRows,
        Self::Diagonal,
        Self::Dots,
        Self::Patchwork,
    ];

    /// A grid of this kind over `letters`.
    pub fn grid<T: Symbol>(
        self,
        rng: &mut Rng,
        letters: &[T],
        width: usize,
        height: usize,
    ) -> Grid<T> {
        let noise = |rng: &mut Rng, width, height| {
            Grid::from_fn(width, height, |_, _| letters[rng.usize(..letters.len())])
        };
        match self {
            Self::Noise => noise(rng, width, height),
            Self::Tiled => {
                let (across, down) = (rng.usize(1..=7), rng.usize(1..=7));
                let tile = noise(rng, across, down);
                Grid::from_fn(width, height, |x, y| tile.row(y % down)[x % across])
            }
            Self::PeriodicRows => {
                let words = noise(rng, 4, height);
                let periods: Vec<usize> = (0..height).map(|_| rng.usize(1..=4)).collect();
                Grid::from_fn(width, height, |x, y| words.row(y)[x % periods[y]])
            }
            Self::Diagonal => {
                let period = rng.usize(2..=13);
                let word = noise(rng, period, 1);
                Grid::from_fn(width, height, |x, y| word.row(0)[(x + y) % period])
            }
            Self::Dots => {
                let rarity = rng.usize(8..200);
                Grid::from_fn(width, height, |_, _| match rng.usize(..rarity) {
                    0 => letters[rng.usize(..letters.len())],
                    _ => letters[0],
                })
            }
            Self::Patchwork => {
                let mut grid = noise(rng, width, height);
                for _ in 0..5 {
                    let (across, down) = (rng.usize(1..=width), rng.usize(1..=height));
                    let patch = Self::ALL[rng.usize(..Self::ALL.len() - 1)]
                        .grid(rng, letters, across, down);
                    paste(
                        &mut grid,
                        patch.view(),
                        rng.usize(..=width - across),
                        rng.usize(..=height - down),
                    );
                }
                grid
            }
        }
    }
}

/// A copy of a random part of `text`, which often touches an edge.
pub fn crop<T: Symbol>(
    rng: &mut Rng,
    text: GridView<'_, T>,
    width: usize,
    height: usize,
) -> Grid<T> {
    let mut start = |last: usize| match rng.u8(..6) {
        0 => 0,
        1 => last,
        _ => rng.usize(..=last),
    };
    let (x, y) = (start(text.width() - width), start(text.height() - height));
    text.crop(Region::new(x, y, width, height)).to_grid()
}

/// Copies `patch` over `grid`, with its top left cell at `(x, y)`.
pub fn paste<T: Symbol>(grid: &mut Grid<T>, patch: GridView<'_, T>, x: usize, y: usize) {
    for (dy, row) in patch.rows().enumerate() {
        grid.row_mut(y + dy)[x..x + row.len()].copy_from_slice(row);
    }
}

/// A text and patterns to look for in it.
#[derive(Clone, Debug)]
pub struct Case<T> {
    /// Crops of the text, near misses, duplicates and misfits, often sharing a width.
    pub patterns: Vec<Grid<T>>,
    /// The text.
    pub text: Grid<T>,
}

impl<T: Symbol> Case<T> {
    /// The case for `seed`, with a text of at most `max_side` cells a side.
    pub fn random(seed: u64, max_side: usize) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let alphabet_size = ALPHABETS[rng.usize(..ALPHABETS.len())];
        let letters = alphabet::<T>(rng, alphabet_size);
        let (width, height) = (rng.usize(1..=max_side), rng.usize(1..=max_side));
        let texture = Texture::ALL[rng.usize(..Texture::ALL.len())];
        let mut text = texture.grid(rng, &letters, width, height);
        let spoil = |rng: &mut Rng, grid: &mut Grid<T>| {
            let (x, y) = (rng.usize(..grid.width()), rng.usize(..grid.height()));
            grid.row_mut(y)[x] = letters[rng.usize(..letters.len())];
        };
        for _ in 0..rng.usize(..4) {
            spoil(rng, &mut text);
        }

        let side = |rng: &mut Rng, whole: usize| match rng.u8(..8) {
            0 => whole,
            1 => rng.usize(1..=whole),
            2 => rng.usize(1..=whole.min(3)),
            _ => rng.usize(1..=whole.min(36)),
        };
        let usual_width = side(rng, width);
        let mut patterns: Vec<Grid<T>> = Vec::new();
        let most = if rng.bool() { 4 } else { 24 };
        for _ in 0..rng.usize(1..=most) {
            let across = if rng.u8(..4) > 0 {
                usual_width
            } else {
                side(rng, width)
            };
            let down = side(rng, height);
            let mut pattern = crop(rng, text.view(), across, down);
            match rng.u8(..12) {
                0..=2 => spoil(rng, &mut pattern),
                3 => patterns.push(pattern.clone()),
                4 => pattern = texture.grid(rng, &letters, across + 1, down + 1),
                _ => {}
            }
            patterns.push(pattern);
        }
        Self { patterns, text }
    }

    /// What a search must report.
    pub fn expected(&self) -> Vec<Match> {
        crate::brute_force(&self.patterns, self.text.view())
    }
}

/// The fixed cells of a pattern, of which there is at least one: speckled, round or chequered.
pub fn mask(rng: &mut Rng, width: usize, height: usize) -> Grid<bool> {
    let (kind, density) = (rng.u8(..4), rng.f32());
    let mut fixed = Grid::from_fn(width, height, |x, y| match kind {
        0 => rng.f32() < density,
        1 => rng.u8(..40) > 0,
        2 => (2 * x).abs_diff(width) * height + (2 * y).abs_diff(height) * width <= width * height,
        _ => (x + y) % 2 == 0,
    });
    fixed.row_mut(rng.usize(..height))[rng.usize(..width)] = true;
    fixed
}
