//! Fax pages, with the `fax` crate's tables of codes.

use fastrand::Rng;
use fax::maps::{EOL, Mode, black, mode, white};
use fax::{BitWriter, Bits, VecWriter};

use super::tiff::{Directory, Style, tag};
use super::{Form, Image};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coding {
    ModifiedHuffman,
    /// With `fill`, each end-of-line code ends a byte.
    Group3 {
        two_dimensional: bool,
        fill: bool,
    },
    Group4,
}

pub(crate) const CODINGS: [Coding; 6] = [
    Coding::ModifiedHuffman,
    Coding::Group3 {
        two_dimensional: false,
        fill: false,
    },
    Coding::Group3 {
        two_dimensional: false,
        fill: true,
    },
    Coding::Group3 {
        two_dimensional: true,
        fill: false,
    },
    Coding::Group3 {
        two_dimensional: true,
        fill: true,
    },
    Coding::Group4,
];

pub(crate) fn forms(image: &Image, rng: &mut Rng) -> Vec<Form> {
    if image.bits != 1 || image.palette.is_some() {
        return Vec::new();
    }
    let form = |coding| {
        let style = Style {
            white_is_zero: rng.bool(),
            low_bit_first: rng.bool(),
            rows: rng.bool().then_some(2),
            tile_width: rng.bool().then_some(8),
            ..Style::default()
        };
        (
            format!("{coding:?} {style:?}.fax"),
            directory(image, coding, style).file(),
        )
    };
    CODINGS.map(form).into()
}

pub(crate) fn directory(image: &Image, coding: Coding, style: Style) -> Directory {
    let (compression, options) = match coding {
        Coding::ModifiedHuffman => (2, 0),
        Coding::Group3 {
            two_dimensional,
            fill,
        } => (3, usize::from(two_dimensional) + 4 * usize::from(fill)),
        Coding::Group4 => (4, 0),
    };
    let mut directory = (style.directory(image))
        .with(tag::COMPRESSION, &[compression])
        .with(tag::T4_OPTIONS, &[options]);
    // The code's white, with which each row starts, is a sample of 0.
    let white = u16::from(style.white_is_zero);
    let (width, height) = (
        style.tile_width.unwrap_or(image.width),
        style.rows.unwrap_or(image.height),
    );
    let changes = |left: usize, y: usize| {
        let cell = |x: usize| image.at((left + x).min(image.width - 1), y.min(image.height - 1))[0];
        (0..width)
            .filter(|&x| cell(x) != x.checked_sub(1).map_or(white, cell))
            .collect()
    };
    directory.chunks.clear();
    for top in (0..image.height).step_by(height) {
        let bottom = style.bottom(image, top + height);
        for left in (0..image.width).step_by(width) {
            let rows: Vec<Vec<usize>> = (top..bottom).map(|y| changes(left, y)).collect();
            directory
                .chunks
                .push(style.in_fill_order(strip(&rows, width, coding)));
        }
    }
    directory
}

/// Codes rows that are given as the columns where their colour changes.
pub(crate) fn strip(rows: &[Vec<usize>], width: usize, coding: Coding) -> Vec<u8> {
    let mut coder = Coder {
        writer: VecWriter::new(),
        bits: 0,
        width,
    };
    let mut above: &[usize] = &[];
    for (y, row) in rows.iter().enumerate() {
        let mut relative = coding == Coding::Group4;
        if let Coding::Group3 {
            two_dimensional,
            fill,
        } = coding
        {
            if fill {
                coder.pad_to(4);
            }
            coder.put(EOL);
            relative = two_dimensional && y % 3 != 0;
            if two_dimensional {
                coder.put(Bits {
                    data: (!relative).into(),
                    len: 1,
                });
            }
        }
        if relative {
            coder.relative_row(above, row);
        } else {
            let mut start = 0;
            for (run, &end) in row.iter().chain([&width]).enumerate() {
                coder.run(run % 2, end - start);
                start = end;
            }
        }
        if coding == Coding::ModifiedHuffman {
            coder.pad_to(0);
        }
        above = row;
    }
    if coding == Coding::Group4 {
        coder.put(EOL);
        coder.put(EOL);
    }
    coder.writer.finish()
}

struct Coder {
    writer: VecWriter,
    bits: usize,
    width: usize,
}

impl Coder {
    fn put(&mut self, code: Bits) {
        self.bits += usize::from(code.len);
        let Ok(()) = self.writer.write(code);
    }

    fn pad_to(&mut self, bit_in_byte: usize) {
        while self.bits % 8 != bit_in_byte {
            self.put(Bits { data: 0, len: 1 });
        }
    }

    fn run(&mut self, colour: usize, mut len: usize) {
        let encode = [white::encode, black::encode][colour];
        while len >= 64 {
            let part = (len / 64 * 64).min(2560);
            self.put(encode(part as u16).unwrap());
            len -= part;
        }
        self.put(encode(len as u16).unwrap());
    }

    /// The names are those of ITU-T T.4.
    fn relative_row(&mut self, above: &[usize], row: &[usize]) {
        let width = self.width;
        let at = |changes: &[usize], index: usize| changes.get(index).map_or(width, |&x| x);
        let (mut a0, mut next) = (None, 0);
        while a0 < Some(width) {
            let colour = next % 2;
            let b = (colour..)
                .step_by(2)
                .find(|&b| Some(at(above, b)) > a0)
                .unwrap();
            let (a1, a2, b1, b2) = (
                at(row, next),
                at(row, next + 1),
                at(above, b),
                at(above, b + 1),
            );
            if b2 < a1 {
                self.put(mode::encode(Mode::Pass).unwrap());
                a0 = Some(b2);
            } else if a1.abs_diff(b1) <= 3 {
                self.put(mode::encode(Mode::Vertical(a1.wrapping_sub(b1) as i8)).unwrap());
                (a0, next) = (Some(a1), next + 1);
            } else {
                self.put(mode::encode(Mode::Horizontal).unwrap());
                self.run(colour, a1 - a0.unwrap_or(0));
                self.run(1 - colour, a2 - a1);
                (a0, next) = (Some(a2), next + 2);
            }
        }
    }
}
