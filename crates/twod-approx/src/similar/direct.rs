//! Search that compares pixel with pixel.
//!
//! It finds exact copies whatever the heuristics do, and near copies of patterns that are too small
//! or too flat to correlate.

use twod_core::interrupt;
use twod_grid::GridView;

use super::appearance::{alpha, is_opaque, single_ink};
use super::band::Band;
use super::kernels::{self, ColourRange};

/// How many pixels are tested at every place, with vectors, before the others are compared.
const ANCHORS: usize = 4;

/// The colours that a pattern's pixel can give over any background, give or take `tolerance`.
#[inline]
fn range_of(pixel: u32, tolerance: u8) -> ColourRange {
    let alpha = u32::from(alpha(pixel));
    // Blending may round either way.
    let tolerance = tolerance.saturating_add(u8::from(alpha < 255));
    let own = pixel
        .to_le_bytes()
        .map(|level| (u32::from(level) * alpha / 255) as u8);
    let low = own.map(|level| level.saturating_sub(tolerance));
    let high = own.map(|level| {
        level
            .saturating_add(255 - alpha as u8)
            .saturating_add(tolerance)
    });
    ColourRange {
        low: u32::from_le_bytes(low) & 0x00ff_ffff,
        high: u32::from_le_bytes(high) | 0xff00_0000,
    }
}

/// Whether most of the pattern is opaque, so that its colours alone tell an exact copy.
pub(super) fn is_mostly_opaque(pixels: GridView<'_, u32>) -> bool {
    let balance = |&pixel: &u32| i64::from(alpha(pixel)) * if is_opaque(pixel) { 1 } else { -1 };
    pixels.rows().flatten().map(balance).sum::<i64>() > 0
}

/// A search for one pattern at one size.
#[derive(Clone, Debug)]
pub(super) struct Direct {
    pub(super) scale: f32,
    /// The size of a box in the picture.
    pub(super) size: [usize; 2],
    pub(super) tolerance: u8,
    /// Places in the pattern whose colours are far apart.
    anchors: [[usize; 2]; ANCHORS],
    /// The colours that must not show through, since the outline of a one-colour icon is all it has.
    ink: Option<ColourRange>,
}

impl Direct {
    pub(super) fn new(
        pixels: GridView<'_, u32>,
        scale: f32,
        size: [usize; 2],
        tolerance: u8,
    ) -> Self {
        let mut anchors = [[0; 2]; ANCHORS];
        // The corner's colour is often the background's, so the first anchor is the least like it.
        let mut taken = vec![pixels.row(0)[0]];
        for (count, anchor) in anchors.iter_mut().enumerate() {
            let distance = |a: u32, b: u32| -> u32 {
                (0..3)
                    .map(|i| u32::from(a.to_le_bytes()[i].abs_diff(b.to_le_bytes()[i])))
                    .sum()
            };
            let merit = |pixel: u32| {
                (
                    alpha(pixel),
                    taken.iter().map(|&other| distance(pixel, other)).min(),
                )
            };
            let all = pixels.rows().flatten().enumerate();
            let Some((index, &pixel)) = all.max_by_key(|&(_, &pixel)| merit(pixel)) else {
                break;
            };
            taken.truncate(count);
            taken.push(pixel);
            *anchor = [index % pixels.width(), index / pixels.width()];
        }
        // The strokes that a look-alike adds to a soft icon may be soft too.
        let is_soft = pixels
            .rows()
            .flatten()
            .any(|&pixel| alpha(pixel) > 0 && !is_opaque(pixel));
        let ink =
            single_ink(pixels).map(|ink| range_of(ink | 0xff00_0000, if is_soft { 64 } else { 0 }));
        Self {
            scale,
            size,
            tolerance,
            anchors,
            ink,
        }
    }

    /// The corners of the copies that start in the band. They overlap neither each other nor the
    /// `earlier` ones, so a flat or periodic area is tiled.
    pub(super) fn find(
        &self,
        pixels: GridView<'_, u32>,
        band: &Band<'_>,
        earlier: impl Iterator<Item = [usize; 2]>,
    ) -> Vec<[usize; 2]> {
        let [width, height] = self.size;
        if width > band.width || height > band.held.len() {
            return Vec::new();
        }
        let sides = [pixels.width(), pixels.height()];
        // The pattern's column or row under the middle of each of a box's.
        let sources: [Vec<usize>; 2] = [0, 1].map(|axis| {
            (0..self.size[axis])
                .map(|i| (2 * i + 1) * sides[axis] / (2 * self.size[axis]))
                .collect()
        });
        let wanted = |[x, y]: [usize; 2]| pixels.row(sources[1][y])[sources[0][x]];
        let anchor = |place: &[usize; 2]| {
            let [x, y] =
                [0, 1].map(|axis| (2 * place[axis] + 1) * self.size[axis] / (2 * sides[axis]));
            (y * band.width + x, range_of(wanted([x, y]), self.tolerance))
        };
        let anchors: Vec<(usize, ColourRange)> = self.anchors.iter().map(anchor).collect();

        let columns = band.width - width + 1;
        // For each column, the first row in which a box may start there.
        let mut free_from = vec![0; columns];
        let claim = |free_from: &mut [usize], [x, y]: [usize; 2]| {
            for row in &mut free_from[x.saturating_sub(width - 1)..columns.min(x + width)] {
                *row = (*row).max(y + height);
            }
        };
        earlier.for_each(|corner| claim(&mut free_from, corner));

        let (mut found, mut candidates) = (Vec::new(), Vec::new());
        // The last mismatch, as a place in the box and in the picture. A near miss tends to fail again
        // at one of the two, so they are tested first. Each column of boxes remembers its own as well.
        let mut last_in_box = [0; 2];
        let mut last_in_picture = vec![[0_usize; 2]; columns];
        for y in band.starts.start..band.starts.end.min(band.held.end - height + 1) {
            if interrupt::is_requested() {
                break;
            }
            let rows = band.pixels_from(y);
            candidates.clear();
            kernels::find_colours(rows, columns, &anchors, &mut candidates);
            let mut previous = 0;
            for &x in &candidates {
                if y < free_from[x] {
                    continue;
                }
                let differs = |&place: &[usize; 2]| {
                    !self.allows(wanted(place), rows[place[1] * band.width + x + place[0]])
                };
                let recent = [previous, x].map(|column| {
                    [
                        last_in_picture[column][0].wrapping_sub(x),
                        last_in_picture[column][1].wrapping_sub(y),
                    ]
                });
                let recent = recent
                    .into_iter()
                    .filter(|place| place[0] < width && place[1] < height);
                // From the far corner, so that a mismatch stays inside the boxes that follow.
                let all = (0..height)
                    .rev()
                    .flat_map(|y| (0..width).rev().map(move |x| [x, y]));
                if let Some(place) = recent.chain([last_in_box]).chain(all).find(differs) {
                    (last_in_box, last_in_picture[x], previous) =
                        (place, [x + place[0], y + place[1]], x);
                } else {
                    claim(&mut free_from, [x, y]);
                    found.push([x, y]);
                }
            }
        }
        found
    }

    #[inline]
    fn allows(&self, wanted: u32, seen: u32) -> bool {
        if alpha(wanted) == 0 {
            return !self.ink.is_some_and(|ink| ink.contains(seen));
        }
        wanted == seen || range_of(wanted, self.tolerance).contains(seen)
    }
}
