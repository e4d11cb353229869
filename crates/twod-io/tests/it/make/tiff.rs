//! TIFF and BigTIFF.

use std::collections::BTreeMap;

use fastrand::Rng;
use weezl::BitOrder;
use weezl::encode::Encoder;

use super::png::zlib;
use super::{Form, Image};

pub(crate) mod tag {
    pub(crate) const SUBFILE_TYPE: u16 = 254;
    pub(crate) const WIDTH: u16 = 256;
    pub(crate) const HEIGHT: u16 = 257;
    pub(crate) const BITS: u16 = 258;
    pub(crate) const COMPRESSION: u16 = 259;
    pub(crate) const PHOTOMETRIC: u16 = 262;
    pub(crate) const FILL_ORDER: u16 = 266;
    pub(crate) const DESCRIPTION: u16 = 270;
    pub(crate) const STRIP_OFFSETS: u16 = 273;
    pub(crate) const ORIENTATION: u16 = 274;
    pub(crate) const SAMPLES: u16 = 277;
    pub(crate) const ROWS_PER_STRIP: u16 = 278;
    pub(crate) const STRIP_LENGTHS: u16 = 279;
    pub(crate) const PLANAR: u16 = 284;
    pub(crate) const T4_OPTIONS: u16 = 292;
    pub(crate) const PREDICTOR: u16 = 317;
    pub(crate) const COLOUR_MAP: u16 = 320;
    pub(crate) const TILE_WIDTH: u16 = 322;
    pub(crate) const TILE_HEIGHT: u16 = 323;
    pub(crate) const TILE_OFFSETS: u16 = 324;
    pub(crate) const TILE_LENGTHS: u16 = 325;
    pub(crate) const EXTRA_SAMPLES: u16 = 338;
    pub(crate) const SAMPLE_FORMAT: u16 = 339;
    pub(crate) const JPEG_TABLES: u16 = 347;
    pub(crate) const SUBSAMPLING: u16 = 530;
    pub(crate) const PROFILE: u16 = 34675;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Compression {
    #[default]
    None,
    PackBits,
    Lzw,
    OldLzw,
    Deflate,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub(crate) big_endian: bool,
    pub(crate) big_tiff: bool,
    pub(crate) compression: Compression,
    pub(crate) predictor: bool,
    pub(crate) planar: bool,
    pub(crate) white_is_zero: bool,
    pub(crate) low_bit_first: bool,
    pub(crate) tile_width: Option<usize>,
    /// Of a strip or a tile; by default, all.
    pub(crate) rows: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Directory {
    pub(crate) tags: BTreeMap<u16, Vec<usize>>,
    pub(crate) chunks: Vec<Vec<u8>>,
}

/// One random style for each compression.
pub(crate) fn forms(image: &Image, rng: &mut Rng) -> Vec<Form> {
    use Compression as C;
    let form = |compression| {
        let predicts = image.bits >= 8 && !matches!(compression, C::None | C::PackBits);
        let style = Style {
            big_endian: rng.bool(),
            big_tiff: rng.bool(),
            compression,
            predictor: predicts && rng.bool(),
            planar: rng.bool(),
            white_is_zero: image.channels <= 2 && image.palette.is_none() && rng.bool(),
            low_bit_first: rng.u8(..4) == 0,
            tile_width: rng.bool().then_some(8),
            rows: rng.bool().then(|| rng.usize(1..=4)),
        };
        (
            format!("{style:?}.tif"),
            style.file(&[style.directory(image)]),
        )
    };
    [C::None, C::PackBits, C::Lzw, C::OldLzw, C::Deflate]
        .map(form)
        .into()
}

impl Directory {
    pub(crate) fn with(mut self, tag: u16, values: &[usize]) -> Self {
        self.tags.insert(tag, values.to_vec());
        self
    }

    pub(crate) fn file(self) -> Vec<u8> {
        Style::default().file(&[self])
    }
}

impl Style {
    pub(crate) fn directory(self, image: &Image) -> Directory {
        let (width, rows) = (
            self.tile_width.unwrap_or(image.width),
            self.rows.unwrap_or(image.height),
        );
        let planes = if self.planar { image.channels } else { 1 };
        let mut chunks = Vec::new();
        for plane in 0..planes {
            for top in (0..image.height).step_by(rows) {
                let bottom = self.bottom(image, top + rows);
                for left in (0..image.width).step_by(width) {
                    let row = |y| self.row(image, plane, left..left + width, y);
                    chunks.push(self.compress(&(top..bottom).flat_map(row).collect::<Vec<_>>()));
                }
            }
        }
        let photometric = match image.palette {
            Some(_) => 3,
            None if image.channels >= 3 => 2,
            None => usize::from(!self.white_is_zero),
        };
        let mut directory = Directory {
            tags: BTreeMap::new(),
            chunks,
        }
        .with(tag::WIDTH, &[image.width])
        .with(tag::HEIGHT, &[image.height])
        .with(tag::BITS, &vec![image.bits; image.channels])
        .with(
            tag::COMPRESSION,
            &[[1, 32773, 5, 5, 8][self.compression as usize]],
        )
        .with(tag::PHOTOMETRIC, &[photometric])
        .with(tag::FILL_ORDER, &[1 + usize::from(self.low_bit_first)])
        .with(tag::SAMPLES, &[image.channels])
        .with(tag::PLANAR, &[1 + usize::from(self.planar)])
        .with(tag::PREDICTOR, &[1 + usize::from(self.predictor)]);
        if image.channels.is_multiple_of(2) {
            directory = directory.with(tag::EXTRA_SAMPLES, &[2]);
        }
        if let Some(mut palette) = image.palette.clone() {
            palette.resize(1 << image.bits, [0; 3]);
            let scale = if self.big_endian { 256 } else { 257 };
            let channel = |c: usize| {
                palette
                    .iter()
                    .map(move |colour| usize::from(colour[c]) * scale)
            };
            directory = directory.with(tag::COLOUR_MAP, &Vec::from_iter((0..3).flat_map(channel)));
        }
        match self.tile_width {
            Some(_) => directory
                .with(tag::TILE_WIDTH, &[width])
                .with(tag::TILE_HEIGHT, &[rows]),
            None => directory.with(tag::ROWS_PER_STRIP, &[rows]),
        }
    }

    /// Tiles are padded, and strips are not.
    pub(crate) fn bottom(self, image: &Image, padded: usize) -> usize {
        self.tile_width.map_or(image.height.min(padded), |_| padded)
    }

    fn row(
        self,
        image: &Image,
        plane: usize,
        columns: std::ops::Range<usize>,
        y: usize,
    ) -> Vec<u8> {
        let channels = if self.planar {
            plane..plane + 1
        } else {
            0..image.channels
        };
        let mut samples = Vec::new();
        for x in columns {
            let pixel = image.at(x.min(image.width - 1), y.min(image.height - 1));
            samples.extend(channels.clone().map(|channel| match channel {
                0 if self.white_is_zero => image.max() - pixel[0],
                _ => pixel[channel],
            }));
        }
        if self.predictor {
            for at in (channels.len()..samples.len()).rev() {
                samples[at] = samples[at].wrapping_sub(samples[at - channels.len()]) & image.max();
            }
        }
        if image.bits == 16 && !self.big_endian {
            samples
                .iter_mut()
                .for_each(|sample| *sample = sample.swap_bytes());
        }
        image.pack(&samples)
    }

    fn compress(self, bytes: &[u8]) -> Vec<u8> {
        self.in_fill_order(match self.compression {
            Compression::None => bytes.to_vec(),
            Compression::PackBits => pack_bits(bytes),
            Compression::Lzw => Encoder::with_tiff_size_switch(BitOrder::Msb, 8)
                .encode(bytes)
                .unwrap(),
            Compression::OldLzw => Encoder::new(BitOrder::Lsb, 8).encode(bytes).unwrap(),
            Compression::Deflate => zlib(bytes),
        })
    }

    pub(crate) fn in_fill_order(self, mut bytes: Vec<u8>) -> Vec<u8> {
        if self.low_bit_first {
            bytes
                .iter_mut()
                .for_each(|byte| *byte = byte.reverse_bits());
        }
        bytes
    }

    fn number(self, value: usize, len: usize) -> Vec<u8> {
        let mut bytes = (value as u64).to_le_bytes()[..len].to_vec();
        if self.big_endian {
            bytes.reverse();
        }
        bytes
    }

    /// Each directory comes before its chunks and its long values.
    pub(crate) fn file(self, directories: &[Directory]) -> Vec<u8> {
        let (word, count_len) = if self.big_tiff { (8, 8) } else { (4, 2) };
        let version: &[_] = if self.big_tiff { &[43, 8, 0] } else { &[42] };
        let mut file = if self.big_endian { b"MM" } else { b"II" }.to_vec();
        file.extend(version.iter().flat_map(|&short| self.number(short, 2)));
        file.extend(self.number(2 * word, word));
        for (index, Directory { tags, chunks }) in directories.iter().enumerate() {
            let mut tags = tags.clone();
            let (offsets, lengths) = match tags.contains_key(&tag::TILE_WIDTH) {
                true => (tag::TILE_OFFSETS, tag::TILE_LENGTHS),
                false => (tag::STRIP_OFFSETS, tag::STRIP_LENGTHS),
            };
            tags.entry(lengths)
                .or_insert(chunks.iter().map(Vec::len).collect());
            let start = file.len() + count_len + (tags.len() + 1) * (4 + 2 * word) + word;
            let mut data = Vec::new();
            for chunk in chunks {
                tags.entry(offsets).or_default().push(start + data.len());
                data.extend(chunk);
            }
            file.extend(self.number(tags.len(), count_len));
            for (tag, values) in tags {
                let (value_type, size) = match values.iter().max() {
                    _ if tag == tag::DESCRIPTION => (2, 1),
                    _ if matches!(tag, tag::PROFILE | tag::JPEG_TABLES) => (7, 1),
                    Some(..=0xffff) => (3, 2),
                    _ if self.big_tiff => (16, 8),
                    _ => (4, 4),
                };
                let mut field: Vec<u8> =
                    values.iter().flat_map(|&v| self.number(v, size)).collect();
                if field.len() > word {
                    let offset = self.number(start + data.len(), word);
                    data.extend(std::mem::replace(&mut field, offset));
                }
                field.resize(word, 0);
                file.extend([self.number(tag.into(), 2), self.number(value_type, 2)].concat());
                file.extend([self.number(values.len(), word), field].concat());
            }
            let is_last = index + 1 == directories.len();
            file.extend(self.number(if is_last { 0 } else { start + data.len() }, word));
            file.extend(data);
        }
        file
    }
}

/// Alternates between a repeat and a few literal bytes, across the ends of rows.
fn pack_bits(mut bytes: &[u8]) -> Vec<u8> {
    const NO_OPERATION: u8 = 128;
    let mut packed = vec![NO_OPERATION];
    while let [first, ..] = *bytes {
        let repeats = bytes
            .iter()
            .take(128)
            .take_while(|&&byte| byte == first)
            .count();
        if repeats > 1 {
            packed.extend([(257 - repeats) as u8, first]);
            bytes = &bytes[repeats..];
        } else {
            let literal = bytes.split_off(..bytes.len().min(3)).unwrap();
            packed.push(literal.len() as u8 - 1);
            packed.extend(literal);
        }
    }
    packed
}
