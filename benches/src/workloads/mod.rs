//! Patterns and a text to search, drawn from a seed.

mod files;
mod generated;
mod glyphs;
mod pictures;
mod screens;
mod tiles;

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Context, Result};
use fastrand::Rng;
use twod_grid::{Grid, GridView, Region, Symbol};

pub use files::data_folder;
pub use pictures::{WEB_PAGE_SHOT, photographs, web_page, white_corners, white_dot};
use screens::{Extra, Screens};

/// Patterns and a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Workload<T> {
    /// What to look for.
    pub patterns: Vec<Grid<T>>,
    /// For each pattern, which cells are fixed. `None` if all cells of all patterns are.
    pub masks: Option<Vec<Grid<bool>>>,
    /// Where to look.
    pub text: Grid<T>,
}

impl<T> Workload<T> {
    /// A workload without masks.
    pub fn exact(patterns: Vec<Grid<T>>, text: Grid<T>) -> Self {
        Self {
            patterns,
            masks: None,
            text,
        }
    }
}

impl<T: Symbol> Workload<T> {
    /// Each pattern, with its mask if it has one.
    pub fn views(&self) -> impl Iterator<Item = (GridView<'_, T>, Option<GridView<'_, bool>>)> {
        let mask = |index: usize| Some(self.masks.as_ref()?[index].view());
        (self.patterns.iter().enumerate()).map(move |(index, cells)| (cells.view(), mask(index)))
    }
}

/// A workload in the cells that suit it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AnyWorkload {
    /// Grey or bilevel.
    Bytes(Workload<u8>),
    /// RGBA, with red in the low byte.
    Colour(Workload<u32>),
}

macro_rules! names {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// One of the workloads.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Name {
            $($(#[$doc])* $variant,)*
        }

        impl Name {
            /// Every workload, in the order of reports.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name as it is typed.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

names! {
    /// 1,000 varied crops of screenshots in five sizes, on a 3840×2160 desktop.
    Screen = "screen",
    /// One varied 32² crop of that desktop.
    Screen1 = "screen-1",
    /// The opaque Crawl tiles, on a 4096² map of them.
    Tiles = "tiles",
    /// Unifont's 20,992 ideographs, on a 4096² page of them.
    Glyphs = "glyphs",
    /// Crawl's masked sprites, 2,000 of which lie on a 2048² map.
    Sprites = "sprites",
    /// 1,000 crops of 32² from 8192² random bytes.
    Noise = "noise",
    /// 8 crops of 32² from 2048² diagonal stripes: heavily overlapping matches.
    Diagonal32 = "diagonal-32",
    /// The same with crops of 256².
    Diagonal256 = "diagonal-256",
    /// 20 patterns of two dots, on 2048² lone dots: near misses everywhere.
    Dots20 = "dots-20",
    /// The same with 5,000 patterns.
    Dots5000 = "dots-5000",
    /// 1,000 varied crops of screenshots, 4 to 100 cells a side, on the desktop.
    Mixed = "mixed",
    /// The same sizes cropped blindly, so that many are flat or striped.
    MixedBlind = "mixed-blind",
    /// A 16² square of the desktop's background, alone.
    Flat = "flat",
    /// The patterns of `screen` and `flat` together.
    ScreenFlat = "screen-flat",
    /// A 2² crop of the desktop, alone.
    Tiny = "tiny",
    /// The patterns of `screen` and `tiny` together.
    ScreenTiny = "screen-tiny",
}

impl Name {
    /// Whether it is made from the files of the data folder.
    pub fn needs_data(self) -> bool {
        !matches!(
            self,
            Self::Noise | Self::Diagonal32 | Self::Diagonal256 | Self::Dots20 | Self::Dots5000
        )
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Name {
    type Err = anyhow::Error;

    fn from_str(typed: &str) -> Result<Self> {
        let known = Self::ALL.iter().find(|name| name.as_str() == typed);
        known.copied().with_context(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|name| name.as_str()).collect();
            format!("no workload is named {typed}; try {}", names.join(", "))
        })
    }
}

/// What workloads are drawn from.
#[derive(Clone, Debug)]
pub struct Source {
    /// The folder that holds `screens/`, `tiles/`, `font/` and the other public data.
    pub data: Option<PathBuf>,
    /// Chooses the draw. The published figures use 0.
    pub seed: u64,
}

impl Source {
    /// The folder of public data.
    ///
    /// # Errors
    ///
    /// If none is given.
    pub fn data_folder(&self) -> Result<&Path> {
        self.data.as_deref().context("it needs a data folder")
    }

    /// Draws a workload.
    ///
    /// # Errors
    ///
    /// If it needs the data folder, and that is not given or a file in it cannot be read.
    pub fn load(&self, name: Name) -> Result<AnyWorkload> {
        use AnyWorkload::{Bytes, Colour};

        let rng = &mut Rng::with_seed(self.seed);
        let data = || {
            let folder = self.data.as_deref();
            folder.with_context(|| format!("the workload {name} needs a data folder"))
        };
        // The desktop is drawn first, so that one seed gives all of its workloads the same text.
        let mut screens = || Screens::load(data()?, rng.fork());
        Ok(match name {
            Name::Screen => Colour(screens()?.five_sizes(None)?),
            Name::Screen1 => Colour(screens()?.one_crop()?),
            Name::Mixed => Colour(screens()?.any_sizes(screens::VARIED)?),
            Name::MixedBlind => Colour(screens()?.any_sizes(1)?),
            Name::Flat => Colour(screens()?.alone(Extra::Flat)?),
            Name::ScreenFlat => Colour(screens()?.five_sizes(Some(Extra::Flat))?),
            Name::Tiny => Colour(screens()?.alone(Extra::Tiny)?),
            Name::ScreenTiny => Colour(screens()?.five_sizes(Some(Extra::Tiny))?),
            Name::Tiles => Colour(tiles::tiles(data()?, rng)?),
            Name::Sprites => Colour(tiles::sprites(data()?, rng)?),
            Name::Glyphs => Bytes(glyphs::glyphs(data()?, rng)?),
            Name::Noise => Bytes(generated::noise(rng)),
            Name::Diagonal32 => Bytes(generated::diagonal(rng, 32)),
            Name::Diagonal256 => Bytes(generated::diagonal(rng, 256)),
            Name::Dots20 => Bytes(generated::dots(rng, 20)),
            Name::Dots5000 => Bytes(generated::dots(rng, 5000)),
        })
    }
}

/// A grid of uniformly random bytes.
pub fn random_bytes(rng: &mut Rng, width: usize, height: usize) -> Grid<u8> {
    let mut cells = vec![0; width * height];
    rng.fill(&mut cells);
    Grid::new(cells, width, height).expect("there is a byte for each cell")
}

/// A copy of a part of `grid`, uniformly placed.
pub fn random_crop<T: Symbol>(
    rng: &mut Rng,
    grid: &Grid<T>,
    width: usize,
    height: usize,
) -> Grid<T> {
    let x = rng.usize(..=grid.width() - width);
    let y = rng.usize(..=grid.height() - height);
    grid.view().crop(Region::new(x, y, width, height)).to_grid()
}

/// A grid covered with random `pieces`, which all have one size. Those at the edges may be cut.
pub fn mosaic<T: Symbol>(
    rng: &mut Rng,
    pieces: &[Grid<T>],
    width: usize,
    height: usize,
) -> Grid<T> {
    let mut text = Grid::from_fn(width, height, |_, _| T::default());
    let (across, down) = (pieces[0].width(), pieces[0].height());
    for y in (0..height).step_by(down) {
        for x in (0..width).step_by(across) {
            let inside = Region::new(0, 0, across.min(width - x), down.min(height - y));
            let piece = pieces[rng.usize(..pieces.len())].view().crop(inside);
            twod_testkit::paste(&mut text, piece, x, y);
        }
    }
    text
}
