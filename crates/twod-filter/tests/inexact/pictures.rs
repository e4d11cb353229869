//! Seeded pictures of four levels to a pixel.

use twod_grid::{Grid, Region};
use twod_testkit::{Rng, Texture};

pub(crate) type Pixel = [u8; 4];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Picture {
    Noise,
    Photograph,
    Screenshot,
    Flat,
    NearlyFlat,
    /// Periodic and dotted textures over two or three colours.
    FewColours,
}

/// A colour that is often grey, and often near either end of the range.
fn colour(rng: &mut Rng) -> Pixel {
    let mut level = || [rng.u8(..), rng.u8(..4), rng.u8(252..)][rng.usize(..3)];
    let colour = [level(), level(), level(), level()];
    if rng.bool() { [colour[0]; 4] } else { colour }
}

/// The pixel with each level moved by up to `amount`.
pub(crate) fn jitter(rng: &mut Rng, pixel: Pixel, amount: i8) -> Pixel {
    pixel.map(|level| level.saturating_add_signed(rng.i8(-amount..=amount)))
}

impl Picture {
    pub(crate) const ALL: [Self; 6] = [
        Self::Noise,
        Self::Photograph,
        Self::Screenshot,
        Self::Flat,
        Self::NearlyFlat,
        Self::FewColours,
    ];

    pub(crate) fn draw(self, rng: &mut Rng, width: usize, height: usize) -> Grid<Pixel> {
        let ground = colour(rng);
        match self {
            Self::Noise => Grid::from_fn(width, height, |_, _| rng.u32(..).to_le_bytes()),
            Self::Photograph => {
                let waves = [(); 4].map(|()| (rng.f32() * 0.1, rng.f32() * 0.1, rng.f32() * 7.0));
                Grid::from_fn(width, height, |x, y| {
                    let level = |(across, down, phase): (f32, f32, f32)| {
                        (128.0 + 125.0 * (across * x as f32 + down * y as f32 + phase).sin()) as u8
                    };
                    jitter(rng, waves.map(level), 2)
                })
            }
            Self::Screenshot => {
                let mut grid = Grid::from_fn(width, height, |_, _| ground);
                for _ in 0..8 {
                    let (fill, ink, inked) = (colour(rng), colour(rng), rng.u8(..3) * 40);
                    let (x, y) = (rng.usize(..width), rng.usize(..height));
                    let area = Region::new(x, y, rng.usize(1..=width), rng.usize(1..14))
                        .clipped(width, height);
                    for y in area.y()..area.bottom() {
                        grid.row_mut(y)[area.x()..area.right()]
                            .fill_with(|| if rng.u8(..) < inked { ink } else { fill });
                    }
                }
                grid
            }
            Self::Flat => Grid::from_fn(width, height, |_, _| ground),
            Self::NearlyFlat => {
                let (speck, amount) = (colour(rng), rng.i8(0..3));
                Grid::from_fn(width, height, |_, _| {
                    if rng.u16(..400) == 0 {
                        speck
                    } else {
                        jitter(rng, ground, amount)
                    }
                })
            }
            Self::FewColours => {
                let letters = [ground, jitter(rng, ground, 9), colour(rng)].map(u32::from_le_bytes);
                let (texture, count) = (
                    Texture::ALL[rng.usize(..Texture::ALL.len())],
                    rng.usize(2..=3),
                );
                texture
                    .grid(rng, &letters[..count], width, height)
                    .view()
                    .map(u32::to_le_bytes)
            }
        }
    }
}
