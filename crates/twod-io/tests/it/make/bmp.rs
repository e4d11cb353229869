//! Windows and OS/2 bitmaps.

use super::{Form, Image};

pub(crate) const RLE8: u32 = 1;
pub(crate) const RLE4: u32 = 2;
pub(crate) const BIT_FIELDS: u32 = 3;

#[derive(Clone, Default)]
pub(crate) struct Bmp {
    pub(crate) header_len: usize,
    pub(crate) width: i32,
    /// Negative for rows from the top down.
    pub(crate) height: i32,
    pub(crate) bits: u16,
    pub(crate) compression: u32,
    pub(crate) masks: [u32; 4],
    pub(crate) palette: Vec<[u8; 3]>,
    pub(crate) data: Vec<u8>,
    pub(crate) profile: Vec<u8>,
}

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    if image.palette.is_none() && (image.bits != 8 || image.channels < 3) {
        return Vec::new();
    }
    let variants: &[_] = match image.channels {
        4 => &[(56, false), (124, true)],
        _ => &[(12, false), (40, false), (108, true)],
    };
    let mut forms: Vec<Form> = (variants.iter())
        .map(|&(header_len, top_down)| {
            let bmp = Bmp {
                header_len,
                ..Bmp::of(image, top_down)
            };
            (format!("header-{header_len}.bmp"), bmp.file())
        })
        .collect();
    if image.palette.is_some() && image.bits >= 4 {
        let bmp = Bmp {
            compression: if image.bits == 8 { RLE8 } else { RLE4 },
            data: run_length(image),
            ..Bmp::of(image, false)
        };
        forms.push(("run-length.bmp".into(), bmp.file()));
    }
    forms
}

/// Alternates between a repeat and up to five literal pixels.
fn run_length(image: &Image) -> Vec<u8> {
    let mut data = Vec::new();
    for y in (0..image.height).rev() {
        let mut rest = image.row(y);
        while let [first, ..] = *rest {
            let len = rest
                .iter()
                .take(255)
                .take_while(|&&index| index == first)
                .count();
            data.extend([len as u8, image.pack(&[first; 2])[0]]);
            rest = &rest[len..];
            if rest.len() >= 3 {
                let literal = rest.split_off(..rest.len().min(5)).unwrap();
                data.extend([0, literal.len() as u8]);
                data.extend(image.pack(literal));
                data.resize(data.len().next_multiple_of(2), 0);
            }
        }
        data.extend([0, u8::from(y == 0)]);
    }
    data
}

impl Bmp {
    pub(crate) fn of(image: &Image, top_down: bool) -> Self {
        let mut data = Vec::new();
        for y in 0..image.height {
            let mut row = image.pack(image.row(if top_down { y } else { image.height - 1 - y }));
            if image.channels >= 3 {
                row.chunks_mut(image.channels)
                    .for_each(|pixel| pixel.swap(0, 2));
            }
            data.extend(row);
            data.resize(data.len().next_multiple_of(4), 0);
        }
        Self {
            header_len: 40,
            width: image.width as i32,
            height: image.height as i32 * if top_down { -1 } else { 1 },
            bits: (image.bits * image.channels) as u16,
            compression: if image.channels == 4 { BIT_FIELDS } else { 0 },
            masks: [0xff_0000, 0xff00, 0xff, 0xff00_0000],
            palette: image.palette.clone().unwrap_or_default(),
            data,
            profile: Vec::new(),
        }
    }

    pub(crate) fn file(&self) -> Vec<u8> {
        let words = |words: &[u32]| {
            words
                .iter()
                .flat_map(|word| word.to_le_bytes())
                .collect::<Vec<_>>()
        };
        let (len, os2) = (self.header_len as u32, self.header_len == 12);
        let (width, height) = (self.width as u32, self.height as u32);
        let planes_and_bits = 1 | u32::from(self.bits) << 16;
        let colours = self.palette.len() as u32;
        let mut info = if os2 {
            words(&[len, width | height << 16, planes_and_bits])
        } else {
            let fields = [
                len,
                width,
                height,
                planes_and_bits,
                self.compression,
                0,
                0,
                0,
                colours,
                0,
            ];
            words(&[&fields[..], &self.masks].concat())
        };
        // The shortest Windows header is followed by three masks.
        let masks_follow = len == 40 && self.compression == BIT_FIELDS;
        info.resize(if masks_follow { 52 } else { self.header_len }, 0);
        for &[r, g, b] in &self.palette {
            info.extend(&[b, g, r, 0][..if os2 { 3 } else { 4 }]);
        }
        if !self.profile.is_empty() {
            let place = [info.len() + self.data.len(), self.profile.len()].map(|n| n as u32);
            info[56..60].copy_from_slice(b"DEBM");
            info[112..120].copy_from_slice(&words(&place));
        }
        let offset = 14 + info.len() as u32;
        let sizes = words(&[offset + self.data.len() as u32, 0, offset]);
        [&b"BM"[..], &sizes, &info, &self.data, &self.profile].concat()
    }
}
