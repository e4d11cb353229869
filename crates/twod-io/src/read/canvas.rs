//! Composing the frames of an animation as a viewer shows them.

use bytemuck::{cast_slice, cast_slice_mut};
use twod_grid::{Region, Symbol};

use crate::error::Result;
use crate::kind::Kind;
use crate::options::MemoryLimit;
use crate::page::Page;
use crate::raster::{Cells, Raster};

/// The canvas, what a frame covered, the copy that is handed out and the frame itself.
const COPIES: usize = 4;

/// What becomes of a frame's area before the next frame is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Disposal {
    Keep,
    /// To transparent, as browsers do, and not to the file's background colour.
    Clear,
    Restore,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub(super) region: Region,
    pub(super) disposal: Disposal,
    /// Whether what is below shows through, or is replaced.
    pub(super) blend: bool,
}

pub(super) struct Canvas {
    pixels: Raster,
    /// What to put back, and where, before the next frame.
    undo: Option<(Region, Raster)>,
}

impl Canvas {
    /// A transparent canvas. `kind` has alpha.
    pub(super) fn new(
        kind: Kind,
        (width, height): (usize, usize),
        memory: MemoryLimit,
    ) -> Result<Self> {
        memory.check(
            "an animation's frames",
            &[width, height, kind.cell_bytes(), COPIES],
        )?;
        Ok(Self {
            pixels: Raster::zeroed(kind, width, height),
            undo: None,
        })
    }

    /// Draws a frame, cut to the canvas, whose row `y` is filled by `read_row(y, row)`. Returns the
    /// picture so far, in narrow cells if it is opaque and grey.
    pub(super) fn draw(
        &mut self,
        frame: Frame,
        read_row: &mut dyn FnMut(usize, &mut [u8]) -> Result<()>,
    ) -> Result<Page<'static>> {
        let kind = self.pixels.kind();
        if let Some((region, saved)) = self.undo.take() {
            let rows = saved
                .bytes()
                .chunks_exact(region.width() * kind.cell_bytes());
            for (y, row) in rows.enumerate() {
                self.row_mut(region, y).copy_from_slice(row);
            }
        }
        let region = frame
            .region
            .clipped(self.pixels.width(), self.pixels.height());
        if region.width() > 0 && region.height() > 0 {
            self.undo = match frame.disposal {
                Disposal::Keep => None,
                Disposal::Clear => Some((
                    region,
                    Raster::zeroed(kind, region.width(), region.height()),
                )),
                Disposal::Restore => Some((region, self.pixels.crop(region))),
            };
            let mut row = Cells::zeroed(kind, frame.region.width());
            for y in 0..region.height() {
                read_row(y, row.bytes_mut())?;
                let below = self.row_mut(region, y);
                match kind {
                    _ if !frame.blend => below.copy_from_slice(&row.bytes()[..below.len()]),
                    Kind::Rgba8 => blend_row::<u32>(row.bytes(), below),
                    _ => blend_row::<u64>(row.bytes(), below),
                }
            }
        }
        Ok(self.pixels.clone().narrowed().into())
    }

    fn row_mut(&mut self, region: Region, y: usize) -> &mut [u8] {
        let cell_bytes = self.pixels.kind().cell_bytes();
        let start = (region.y() + y) * self.pixels.width() + region.x();
        &mut self.pixels.bytes_mut()[start * cell_bytes..][..region.width() * cell_bytes]
    }
}

/// The "over" operator on straight alpha, rounded to nearest.
fn blend_row<T: Symbol>(above: &[u8], below: &mut [u8]) {
    let bits = 2 * size_of::<T>();
    let max = (1_u64 << bits) - 1;
    for (&above, below) in cast_slice::<u8, T>(above)
        .iter()
        .zip(cast_slice_mut::<u8, T>(below))
    {
        let channel = |pixel: T, index: usize| pixel.to_u64() >> (bits * index) & max;
        let (top, bottom) = (channel(above, 3), channel(*below, 3));
        if top == max || bottom == 0 {
            *below = above;
        } else if top != 0 {
            let (top, bottom) = (top * max, bottom * (max - top));
            let total = top + bottom;
            let colour = (0..3).fold(0, |colour, index| {
                let mixed = channel(above, index) * top + channel(*below, index) * bottom;
                colour | ((mixed + total / 2) / total) << (bits * index)
            });
            *below = T::from_low_bits(colour | ((total + max / 2) / max) << (bits * 3));
        }
    }
}
