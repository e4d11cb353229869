//! X11 window dumps, as `xwd`, Xvfb, ImageMagick and ffmpeg write them.

use super::pixels::{Layout, Palette, check_mask, masked_kind, unmask};
use crate::error::{Error, Result};
use crate::input::{BLOCK, Input, require};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::rows::RowDecoder;

const HEADER_BYTES: usize = 100;
const COLOUR_BYTES: usize = 12;
/// The layout in which a pixel's bits lie together, not in planes.
const Z_PIXMAP: u32 = 2;
/// This visual class and the next keep red, green and blue in the pixel.
const TRUE_COLOUR: u32 = 4;

struct Xwd {
    input: Input,
    stride: usize,
    pixels: Pixels,
    low_byte_first: bool,
    /// The row being unpacked, once its bytes or bits have been put in order.
    reordered: Vec<u8>,
}

enum Pixels {
    Indexed(Layout),
    /// Pixels of one bit in units of some bytes.
    Bits {
        layout: Layout,
        unit_bytes: usize,
        low_bit_first: bool,
    },
    Masked {
        masks: [u32; 4],
        bytes: usize,
    },
}

pub(super) fn read(mut input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let header = input.array::<HEADER_BYTES>()?;
    let word = |index: usize| u32::from_be_bytes(header.as_chunks().0[index]);
    let [header_len, layout, depth, width, height, x_offset] = [0, 2, 3, 4, 5, 6].map(word);
    let [byte_order, unit, bit_order, bits, stride] = [7, 8, 9, 11, 12].map(word);
    let [class, red, green, blue, colours] = [13, 14, 15, 16, 19].map(word);
    let size @ (width, height) = check_size(width.into(), height.into())?;
    if (layout != Z_PIXMAP && depth != 1) || x_offset != 0 {
        return Err(Error::unsupported(
            "XWD with planes of bits, or with rows that start at an offset,",
        ));
    }
    let name_len = (header_len as usize).checked_sub(HEADER_BYTES);
    let (Some(name_len), true) = (name_len, colours as usize <= BLOCK) else {
        return Err(Error::malformed("the XWD header is damaged"));
    };
    input.take_exact(name_len)?;
    let colour_map = input.take_exact(colours as usize * COLOUR_BYTES)?;

    let bits = bits as usize;
    let indexed = || Layout::Indexed {
        bits,
        palette: palette(colour_map, bits),
    };
    let pixels = match (bits, unit) {
        (1, 8 | 16 | 32) => Pixels::Bits {
            layout: indexed(),
            unit_bytes: unit as usize / 8,
            low_bit_first: bit_order == 0,
        },
        (8 | 16 | 24 | 32, _) if class >= TRUE_COLOUR => {
            [red, green, blue]
                .into_iter()
                .try_for_each(|mask| check_mask("XWD", mask))?;
            Pixels::Masked {
                masks: [red, green, blue, 0],
                bytes: bits / 8,
            }
        }
        (8, _) => Pixels::Indexed(indexed()),
        _ => {
            return Err(Error::unsupported(format_args!(
                "XWD with {bits} bits a pixel in visual class {class}"
            )));
        }
    };
    let stride = memory.check("a row", &[stride as usize, 2])? / 2;
    if stride < (width * bits).div_ceil(8) {
        return Err(Error::malformed(format_args!(
            "a row of {stride} bytes cannot hold {width} pixels"
        )));
    }
    require(input.remaining(), stride as u64 * height as u64, size)?;
    let kind = match &pixels {
        Pixels::Indexed(layout) | Pixels::Bits { layout, .. } => layout.kind(),
        Pixels::Masked { masks, .. } => masked_kind(*masks),
    };
    let low_byte_first = byte_order == 0;
    Ok(Facts::new(kind, size).with_rows(Xwd {
        input,
        stride,
        pixels,
        low_byte_first,
        reordered: Vec::new(),
    }))
}

/// Each entry is a pixel's value and its 16-bit colour. Without any, the values are greys, and in a
/// bitmap 1 is black.
fn palette(colour_map: &[u8], bits: usize) -> Palette {
    match (colour_map, bits) {
        ([], 1) => return Palette::new(Palette::greys(1).rev()),
        ([], _) => return Palette::new(Palette::greys(bits)),
        _ => {}
    }
    let mut colours = vec![[0, 0, 0, 255]; 1 << bits];
    for &[a, b, c, d, red, _, green, _, blue, ..] in colour_map.as_chunks::<COLOUR_BYTES>().0 {
        if let Some(colour) = colours.get_mut(u32::from_be_bytes([a, b, c, d]) as usize) {
            *colour = [red, green, blue, 255];
        }
    }
    Palette::new(colours)
}

impl RowDecoder for Xwd {
    fn read_row(&mut self, _: usize, row: &mut [u8]) -> Result<()> {
        let stored = self.input.take_exact(self.stride)?;
        match self.pixels {
            Pixels::Indexed(ref layout) => layout.unpack(stored, row),
            Pixels::Bits {
                ref layout,
                unit_bytes,
                low_bit_first,
            } => {
                stored.clone_into(&mut self.reordered);
                if low_bit_first != self.low_byte_first {
                    self.reordered
                        .chunks_exact_mut(unit_bytes)
                        .for_each(<[u8]>::reverse);
                }
                if low_bit_first {
                    self.reordered
                        .iter_mut()
                        .for_each(|byte| *byte = byte.reverse_bits());
                }
                layout.unpack(&self.reordered, row)
            }
            Pixels::Masked { masks, bytes } => {
                let push = |word: u32, &byte: &u8| word << 8 | u32::from(byte);
                let words = stored
                    .chunks_exact(bytes)
                    .map(|pixel| match self.low_byte_first {
                        true => pixel.iter().rfold(0, push),
                        false => pixel.iter().fold(0, push),
                    });
                match (masked_kind(masks), masks) {
                    (Kind::Rgba16, _) => fill(row, words.map(|word| unmask(word, masks, 16))),
                    // The layout of nearly every screen needs no scaling.
                    (_, [0xff_0000, 0xff00, 0xff, _]) => {
                        fill(row, words.map(|word| (word << 8 | 0xff).swap_bytes()))
                    }
                    _ => fill(row, words.map(|word| unmask(word, masks, 8) as u32)),
                }
                Ok(())
            }
        }
    }
}

fn fill<T: bytemuck::Pod>(row: &mut [u8], cells: impl Iterator<Item = T>) {
    let slots = bytemuck::cast_slice_mut(row).iter_mut();
    slots.zip(cells).for_each(|(slot, cell)| *slot = cell);
}
