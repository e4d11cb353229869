//! Generated pictures, and a search of them.

use twod_approx::similar::{Hit, Scan, Similar};
use twod_core::Slot;
use twod_grid::GridView;

pub(crate) type Colour = [f32; 3];

pub(crate) const INK: Colour = [40.0, 44.0, 60.0];
pub(crate) const PAPER: Colour = [250.0, 248.0, 240.0];

pub(crate) fn pack(colour: Colour, alpha: f32) -> u32 {
    u32::from_le_bytes(
        [colour[0], colour[1], colour[2], 255.0 * alpha].map(|level| level.round() as u8),
    )
}

fn unpack(pixel: u32) -> (Colour, f32) {
    let [red, green, blue, alpha] = pixel.to_le_bytes().map(f32::from);
    ([red, green, blue], alpha / 255.0)
}

#[derive(Clone, Debug)]
pub(crate) struct Picture {
    pub(crate) width: usize,
    pub(crate) height: usize,
    pub(crate) pixels: Vec<u32>,
}

impl Picture {
    pub(crate) fn from_fn(
        width: usize,
        height: usize,
        mut pixel: impl FnMut(usize, usize) -> u32,
    ) -> Self {
        Self {
            width,
            height,
            pixels: (0..width * height)
                .map(|i| pixel(i % width, i / width))
                .collect(),
        }
    }

    pub(crate) fn plain(width: usize, height: usize, colour: Colour) -> Self {
        Self::from_fn(width, height, |_, _| pack(colour, 1.0))
    }

    /// Overlapping soft blobs, which stand for a photograph, seen at a scale and moved by `shift` pixels.
    pub(crate) fn photograph(width: usize, height: usize, scale: f32, shift: f32) -> Self {
        let node = |x: f32, y: f32| {
            let mut rng = fastrand::Rng::with_seed((x as u64) << 32 | y as u64);
            [rng.f32(), rng.f32(), rng.f32()]
        };
        Self::from_fn(width, height, |x, y| {
            let mut colour = [0.0; 3];
            for (period, strength) in [(23.0, 130.0), (4.3, 110.0)] {
                let [x, y] = [x, y].map(|side| (side as f32 + 0.5 + shift) / scale / period);
                for (dx, dy) in [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)] {
                    let weight = (1.0 - dx - x.fract()).abs() * (1.0 - dy - y.fract()).abs();
                    let value = node(x + dx, y + dy);
                    (0..3).for_each(|i| {
                        colour[i] += strength * weight * (0.7 * value[0] + 0.3 * value[i])
                    });
                }
            }
            pack(colour, 1.0)
        })
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> u32 {
        self.pixels[y * self.width + x]
    }

    pub(crate) fn view(&self) -> GridView<'_, u32> {
        GridView::new(&self.pixels, self.width, self.height).unwrap()
    }

    pub(crate) fn crop(&self, left: usize, top: usize, width: usize, height: usize) -> Self {
        Self::from_fn(width, height, |x, y| self.at(left + x, top + y))
    }

    /// Lays `other` over this picture, by its alpha.
    pub(crate) fn with(mut self, other: &Self, left: usize, top: usize) -> Self {
        for (i, &pixel) in other.pixels.iter().enumerate() {
            let under =
                &mut self.pixels[(top + i / other.width) * self.width + left + i % other.width];
            let ((colour, alpha), old) = (unpack(pixel), unpack(*under).0);
            *under = pack(
                [0, 1, 2].map(|i| alpha * colour[i] + (1.0 - alpha) * old[i]),
                1.0,
            );
        }
        self
    }

    pub(crate) fn map(&self, mut change: impl FnMut(Colour) -> Colour) -> Self {
        Self::from_fn(self.width, self.height, |x, y| {
            pack(change(unpack(self.at(x, y)).0), 1.0)
        })
    }
}

/// Icons of 24 by 24 pixels, among them pairs of look-alikes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Icon {
    Plus,
    Minus,
    Pause,
    Stop,
    Play,
}

impl Icon {
    pub(crate) const ALL: [Self; 5] =
        [Self::Plus, Self::Minus, Self::Pause, Self::Stop, Self::Play];

    fn covers(self, x: f32, y: f32) -> bool {
        let bar = |along: f32, across: f32| along.abs() < 4.5 && across.abs() < 0.7;
        let square = x.abs() < 4.0 && y.abs() < 4.0;
        (x.hypot(y) - 9.0).abs() < 0.7
            || match self {
                Self::Plus => bar(x, y) || bar(y, x),
                Self::Minus => bar(x, y),
                Self::Pause => square && x.abs() > 1.0,
                Self::Stop => square,
                Self::Play => x > -3.0 && y.abs() < 0.6 * (5.0 - x),
            }
    }

    /// The icon with soft alpha, drawn at a scale and moved by a fraction of a pixel.
    pub(crate) fn draw(self, scale: f32, shift: f32, ink: impl Fn(usize) -> Colour) -> Picture {
        let side = (24.0 * scale).round() as usize;
        let place = |pixel: usize, part: usize| {
            (pixel as f32 + (part as f32 + 0.5) / 6.0 - shift) / scale - 12.0
        };
        Picture::from_fn(side, side, |x, y| {
            let covered =
                (0..36).filter(|part| self.covers(place(x, part % 6), place(y, part / 6)));
            pack(ink(y), covered.count() as f32 / 36.0)
        })
    }

    pub(crate) fn asset(self) -> Picture {
        self.draw(1.0, 0.0, |_| INK)
    }

    pub(crate) fn crop(self) -> Picture {
        Picture::plain(24, 24, PAPER).with(&self.asset(), 0, 0)
    }
}

/// Every icon in a row. At scale 1, number `i` is at 8 + 36 i, 12.
pub(crate) fn toolbar(scale: f32, shift: f32, ink: Colour, paper: Colour) -> Picture {
    let scaled = |length: usize| (length as f32 * scale).round() as usize;
    let draw = |bar: Picture, (i, icon): (usize, Icon)| {
        bar.with(
            &icon.draw(scale, shift, |_| ink),
            scaled(8 + 36 * i),
            scaled(12),
        )
    };
    Icon::ALL
        .into_iter()
        .enumerate()
        .fold(Picture::plain(scaled(192), scaled(48), paper), draw)
}

pub(crate) fn dictionary(patterns: &[Picture], scales: &[f32]) -> Similar {
    let mut similar = Similar::new(scales);
    for (i, pattern) in patterns.iter().enumerate() {
        similar.insert(Slot::new(i as u32), pattern.view());
    }
    similar
}

/// Searches the picture, and checks that the hits are in order and inside it.
pub(crate) fn scan(
    scan: &mut Scan,
    similar: &Similar,
    picture: &Picture,
    parallel: bool,
) -> Vec<Hit> {
    let mut hits = Vec::new();
    scan.start(similar, picture.width, parallel);
    for y in 0..picture.height {
        scan.push_row(
            similar,
            &picture.pixels[y * picture.width..][..picture.width],
        );
        hits.extend(std::iter::from_fn(|| scan.pop()));
    }
    scan.finish(similar);
    hits.extend(std::iter::from_fn(|| scan.pop()));
    assert!(hits.is_sorted_by_key(|hit| (hit.y, hit.x, hit.slot)));
    for hit in &hits {
        assert!(
            hit.x + hit.width <= picture.width && hit.y + hit.height <= picture.height,
            "{hit:?}"
        );
        assert!((0.75..=1.0).contains(&hit.score), "{hit:?}");
    }
    hits
}

pub(crate) fn find(patterns: &[Picture], picture: &Picture, scales: &[f32]) -> Vec<Hit> {
    scan(
        &mut Scan::default(),
        &dictionary(patterns, scales),
        picture,
        false,
    )
}

/// The corners of one pattern's hits at scale 1.
pub(crate) fn corners(pattern: &Picture, picture: &Picture) -> Vec<(usize, usize)> {
    find(std::slice::from_ref(pattern), picture, &[1.0])
        .iter()
        .map(|hit| (hit.x, hit.y))
        .collect()
}
