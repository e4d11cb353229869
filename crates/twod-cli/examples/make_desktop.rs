//! Draws the example that sits beside this file: `icons/` and `desktop.png`.
//!
//! Run it with `cargo run -p twod-cli --example make_desktop`.

use std::fs::{self, File};
use std::path::Path;

use anyhow::Result;
use twod::{Grid, Region, Transform};
use twod_io::{Kind, OutputFormat, Page, Raster};

const CLEAR: u32 = 0;
const WIDTH: usize = 480;
const HEIGHT: usize = 280;

/// In the pictures of icons, each letter is a square of 2x2 pixels, and `.` is transparent.
const FOLDER: &str = "
    .ooooo..........
    oyyyyyo.........
    oyyyyyyoooooooo.
    oyyyyyyyyyyyyyyo
    oooooooooooooooo
    oYYYYYYYYYYYYYYo
    oYYYYYYYYYYYYYYo
    oYYYYYYYYYYYYYYo
    oYYYYYYYYYYYYYYo
    oYYYYYYYYYYYYYYo
    oYYYYYYYYYYYYYYo
    oyyyyyyyyyyyyyyo
    .oooooooooooooo.";
const LETTER: &str = "
    kkkkkkkk....
    kwwwwwwkk...
    kwwwwwwkgk..
    kwbbbwwkggk.
    kwwwwwwkkkkk
    kwwwwwwwwwwk
    kwggggggggwk
    kwwwwwwwwwwk
    kwggggggggwk
    kwwwwwwwwwwk
    kwgggggwwwwk
    kwwwwwwwwwwk
    kwwwwwwwwwwk
    kkkkkkkkkkkk";
const PHOTO: &str = "
    kkkkkkkkkkkkkkkk
    kssssssssssssssk
    kssssssssssYYssk
    ksswwssssssYYssk
    kswwwwsssssssssk
    ksssssssGssssssk
    kssssssGGGsssssk
    kssGssGGGGGssssk
    ksGGGGGGGeeGsssk
    kGGeeGGGeeeeGssk
    kGeeeeeeeeeeeeGk
    keeeeeeeeeeeeeek
    kkkkkkkkkkkkkkkk";
const BIN: &str = "
    ....kkkk....
    kkkkkkkkkkkk
    kwwwwwwwwggk
    kkkkkkkkkkkk
    .kwwwwwwggk.
    .kwgwgwgwgk.
    .kwgwgwgwgk.
    .kwgwgwgwgk.
    .kwgwgwgwgk.
    .kwgwgwgwgk.
    .kwgwgwgwgk.
    .kwwwwwwggk.
    ..kkkkkkkk..";
const ARROW: &str = "
    .....b...
    .....bb..
    bbbbbbbb.
    bbbbbbbbb
    bbbbbbbb.
    .....bb..
    .....b...";

const fn rgb(colour: u32) -> u32 {
    (colour << 8 | 0xff).swap_bytes()
}

fn ink(letter: u8) -> u32 {
    rgb(match letter {
        b'k' => 0x2b3040,
        b'w' => 0xffffff,
        b'g' => 0xaab2c0,
        b'b' => 0x2f6fd6,
        b'o' => 0xa86a14,
        b'y' => 0xeaa92e,
        b'Y' => 0xffd35c,
        b's' => 0x9fd8f7,
        b'G' => 0x5fb760,
        b'e' => 0x37894a,
        _ => return CLEAR,
    })
}

fn icon(picture: &str) -> Result<Grid<u32>> {
    let letters = Grid::from_rows(picture.split_whitespace().map(str::as_bytes))?;
    let (width, height) = (2 * letters.width(), 2 * letters.height());
    Ok(Grid::from_fn(width, height, |x, y| {
        ink(letters.row(y / 2)[x / 2])
    }))
}

struct Desktop(Grid<u32>);

impl Desktop {
    /// An evening sky over two ranges of hills.
    fn wallpaper() -> Self {
        Self(Grid::from_fn(WIDTH, HEIGHT, |x, y| {
            // Each hill is a parabola, `span` wide and `span² / 4 / flatness` high.
            let hill = |shift: usize, span: usize, flatness: usize| {
                let across = (x + shift) % span;
                across * (span - across) / flatness
            };
            let band = y as u32 / 8;
            rgb(if y + hill(210, 340, 800) >= 262 {
                0x27476b
            } else if y + hill(60, 260, 330) >= 228 {
                0x3d6591
            } else {
                (0x4a + 6 * band) << 16 | (0x78 + 3 * band) << 8 | (0xc4 - band)
            })
        }))
    }

    fn fill(&mut self, area: Region, colour: u32) {
        for y in area.y()..area.bottom() {
            self.0.row_mut(y)[area.x()..area.right()].fill(rgb(colour));
        }
    }

    fn stamp(&mut self, icon: &Grid<u32>, x: usize, y: usize) {
        for (down, row) in icon.view().rows().enumerate() {
            let pairs = self.0.row_mut(y + down)[x..].iter_mut().zip(row);
            pairs
                .filter(|pair| *pair.1 != CLEAR)
                .for_each(|(under, &over)| *under = over);
        }
    }

    /// An icon centred on column `middle` and standing on row `base`, over a bar for its label.
    fn file(&mut self, icon: &Grid<u32>, middle: usize, base: usize, label_colour: u32) {
        self.stamp(icon, middle - icon.width() / 2, base - icon.height());
        self.fill(Region::new(middle - 17, base + 7, 34, 4), label_colour);
    }

    fn window(&mut self, frame: Region) {
        let (x, y, width, height) = (frame.x(), frame.y(), frame.width(), frame.height());
        self.fill(Region::new(x - 1, y - 1, width + 2, height + 2), 0x2b3040);
        self.fill(frame, 0xf7f8fb);
        self.fill(Region::new(x, y, width, 20), 0x39415a);
        for (place, colour) in [0xf0645a, 0xf5be4f, 0x62c554].into_iter().enumerate() {
            self.fill(
                Region::new(x + width - 16 - 14 * place, y + 6, 8, 8),
                colour,
            );
        }
        self.fill(Region::new(x + 10, y + 8, 60, 4), 0xc9cfdd);
        self.fill(Region::new(x, y + 20, width, 28), 0xe2e6ee);
        self.fill(Region::new(x + 68, y + 27, width - 78, 14), 0xffffff);
        self.fill(Region::new(x + 74, y + 32, 90, 4), 0xaab2c0);
        self.fill(Region::new(x, y + 48, 68, height - 48), 0xeceff5);
        for (place, length) in [40, 30, 46, 34].into_iter().enumerate() {
            self.fill(
                Region::new(x + 10, y + 62 + 16 * place, length, 4),
                0xaab2c0,
            );
        }
    }
}

fn save(pixels: Grid<u32>, path: &Path) -> Result<()> {
    Ok(Page::from(Raster::new(Kind::Rgba8, pixels))
        .write(OutputFormat::Png, File::create(path)?)?)
}

fn main() -> Result<()> {
    let (folder, letter, photo) = (icon(FOLDER)?, icon(LETTER)?, icon(PHOTO)?);
    let (bin, arrow) = (icon(BIN)?, icon(ARROW)?);

    let mut desktop = Desktop::wallpaper();
    desktop.file(&folder, 48, 56, 0xffffff);
    desktop.file(&bin, 48, 232, 0xffffff);
    desktop.window(Region::new(120, 34, 300, 170));
    desktop.stamp(&Transform::FlipHorizontal.apply(arrow.view()), 130, 61);
    desktop.stamp(&arrow, 158, 61);
    for (icon, middle, base) in [
        (&folder, 236, 124),
        (&letter, 304, 124),
        (&photo, 372, 124),
        (&letter, 236, 180),
    ] {
        desktop.file(icon, middle, base, 0xaab2c0);
    }
    desktop.fill(Region::new(0, HEIGHT - 20, WIDTH, 20), 0x1d2333);
    desktop.fill(Region::new(8, HEIGHT - 15, 10, 10), 0x9fd8f7);
    desktop.fill(Region::new(28, HEIGHT - 16, 70, 12), 0x39415a);
    desktop.fill(Region::new(WIDTH - 38, HEIGHT - 12, 28, 4), 0xc9cfdd);

    let here = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    fs::create_dir_all(here.join("icons"))?;
    for (name, icon) in [
        ("arrow", arrow),
        ("bin", bin),
        ("folder", folder),
        ("letter", letter),
        ("photo", photo),
    ] {
        save(icon, &here.join(format!("icons/{name}.png")))?;
    }
    save(desktop.0, &here.join("desktop.png"))
}
