//! Turning a page upright, as the orientation tag of TIFF and Exif asks.

use twod_grid::Grid;

use crate::error::Result;
use crate::page::Page;
use crate::raster::Raster;
use crate::with_cell_type;

const ORIENTATION_TAG: usize = 274;
const SHORT_TYPE: usize = 3;
const ENTRY_BYTES: usize = 12;

/// The value of an orientation tag that asks for a change: 2 to 8.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Orientation(u8);

impl Orientation {
    pub(crate) fn from_tag(value: u64) -> Option<Self> {
        (2..=8).contains(&value).then_some(Self(value as u8))
    }

    /// Reads the tag from Exif data, which is laid out as a TIFF file. Viewers ignore damaged
    /// Exif data, and so does this.
    pub(crate) fn from_exif(exif: &[u8]) -> Option<Self> {
        let tiff = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
        let big_endian = match tiff {
            [b'I', b'I', 42, 0, ..] => false,
            [b'M', b'M', 0, 42, ..] => true,
            _ => return None,
        };
        let number = |at: usize, len: usize| {
            let bytes = tiff.get(at..)?.get(..len)?.iter();
            let push = |number: usize, &byte: &u8| number << 8 | usize::from(byte);
            Some(if big_endian {
                bytes.fold(0, push)
            } else {
                bytes.rfold(0, push)
            })
        };
        let directory = number(4, 4)?;
        let mut entries =
            (0..number(directory, 2)?).map(|index| directory + 2 + index * ENTRY_BYTES);
        let entry = entries.find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))?;
        let value_bytes = if number(entry + 2, 2)? == SHORT_TYPE {
            2
        } else {
            4
        };
        Self::from_tag(number(entry + 8, value_bytes)? as u64)
    }

    /// The page as it is shown, which takes it whole.
    pub(crate) fn apply(self, page: Page<'_>) -> Result<Page<'static>> {
        let mut facts = page.facts.clone();
        let (width, height) = (facts.width, facts.height);
        (facts.memory.check(
            "a turned image",
            &[width, height, facts.kind.cell_bytes(), 2],
        ))
        .map_err(|error| facts.locate(error))?;
        let stored = page.into_raster()?;
        let transposed = self.0 >= 5;
        let (from_right, from_bottom) = (
            matches!(self.0, 2 | 3 | 7 | 8),
            matches!(self.0, 3 | 4 | 6 | 7),
        );
        if transposed {
            (facts.width, facts.height) = (height, width);
        }
        let source = |x: usize, y: usize| {
            let (x, y) = if transposed { (y, x) } else { (x, y) };
            let x = if from_right { width - 1 - x } else { x };
            let y = if from_bottom { height - 1 - y } else { y };
            y * width + x
        };
        let shown = with_cell_type!(facts.kind, T => {
            let cells = stored.view::<T>().buffer();
            Raster::new(facts.kind, Grid::from_fn(facts.width, facts.height, |x, y| cells[source(x, y)]))
        });
        Ok(facts.with_rows(shown))
    }
}
