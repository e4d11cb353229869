//! TIFF and BigTIFF. It is read here because the `tiff` crate gives neither rows nor runs, and
//! lacks palettes, Group 3 and reversed fill order.

mod chunks;
mod directory;
#[cfg(feature = "fax")]
mod fax;
mod image;
mod rows;
mod stream;

use std::collections::HashSet;

use twod_grid::Grid;

use self::directory::{Directory, File, Tag};
use self::image::{Compression, Image};
use super::Pages;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::options::MemoryLimit;
use crate::page::{Facts, Page};
use crate::raster::Raster;
use crate::with_cell_type;

/// The bits of `NewSubfileType` that mark a thumbnail or a mask.
const NOT_A_PAGE: u64 = 0b101;

struct Tiff {
    file: File,
    /// The next page, read ahead to know whether there are several. Its error waits its turn.
    ahead: Result<Option<Directory>>,
    visited: HashSet<u64>,
}

pub(super) fn open(input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    let (mut file, first) = File::open(input, memory)?;
    let directory = file.directory(first)?;
    if is_unlisted_stack(&mut file, &directory)? {
        return Err(Error::unsupported(
            "an ImageJ stack that lists only its first page",
        ));
    }
    Ok(Box::new(Tiff {
        ahead: Ok(Some(directory)),
        visited: HashSet::from([first]),
        file,
    }))
}

/// ImageJ gives a stack past 4 GB one directory, and counts its pages only in the description. A
/// page cut from a stack by another program may keep that description, so the file must also be
/// long enough for a second page.
fn is_unlisted_stack(file: &mut File, tags: &Directory) -> Result<bool> {
    // A damaged description harms no pixel.
    let description = file.blob(tags, Tag::ImageDescription).unwrap_or_default();
    let mut lines = description.split(|&byte| byte == b'\n');
    let counts_pages = description.starts_with(b"ImageJ=")
        && lines.any(|line| line.starts_with(b"images=") && line != b"images=1");
    if tags.next != 0 || !counts_pages {
        return Ok(false);
    }
    let first = Image::describe(file, tags)?.chunks;
    let data_len = file.len - first.at(0, 0, 0).offset;
    Ok(data_len / 2 >= first.total_bytes())
}

impl Tiff {
    fn page_from(&mut self, mut offset: u64) -> Result<Option<Directory>> {
        while offset != 0 {
            if !self.visited.insert(offset) {
                return Err(Error::malformed("the list of pages loops"));
            }
            let directory = self.file.directory(offset)?;
            if self
                .file
                .number(&directory, Tag::NewSubfileType)?
                .unwrap_or(0)
                & NOT_A_PAGE
                == 0
            {
                return Ok(Some(directory));
            }
            offset = directory.next;
        }
        Ok(None)
    }
}

impl Pages for Tiff {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        let Some(directory) = std::mem::replace(&mut self.ahead, Ok(None))? else {
            return Ok(None);
        };
        self.ahead = self.page_from(directory.next);
        let image = Image::describe(&mut self.file, &directory)?;
        let facts = Facts {
            transparent: image.layout.has_alpha(),
            profile: image.profile,
            one_of_several: !matches!(self.ahead, Ok(None)),
            memory: self.file.memory,
            ..Facts::new(image.layout.kind(), image.size)
        };
        let orientation = image.orientation;
        let page = match image.compression {
            #[cfg(feature = "fax")]
            Compression::Fax(coding) => {
                facts.with_stored(fax::read(&mut self.file, &image, coding)?)
            }
            #[cfg(not(feature = "fax"))]
            Compression::Fax(_) => return Err(Error::left_out("fax TIFF")),
            _ => facts.with_rows(rows::TiffRows::new(&mut self.file, image)?),
        };
        Ok(Some(if (2..=8).contains(&orientation) {
            upright(page, orientation)?
        } else {
            page
        }))
    }
}

/// The page as it is shown, which takes it whole.
fn upright(page: Page<'_>, orientation: u64) -> Result<Page<'static>> {
    let mut facts = page.facts.clone();
    let (width, height) = (facts.width, facts.height);
    facts.memory.check(
        "a turned image",
        &[width, height, facts.kind.cell_bytes(), 2],
    )?;
    let stored = page.into_raster()?;
    let transposed = orientation >= 5;
    if transposed {
        (facts.width, facts.height) = (height, width);
    }
    let source = |x: usize, y: usize| {
        let (x, y) = if transposed { (y, x) } else { (x, y) };
        let x = if matches!(orientation, 2 | 3 | 7 | 8) {
            width - 1 - x
        } else {
            x
        };
        let y = if matches!(orientation, 3 | 4 | 6 | 7) {
            height - 1 - y
        } else {
            y
        };
        y * width + x
    };
    let shown = with_cell_type!(facts.kind, T => {
        let cells = stored.view::<T>().buffer();
        Raster::new(facts.kind, Grid::from_fn(facts.width, facts.height, |x, y| cells[source(x, y)]))
    });
    Ok(facts.with_rows(shown))
}
