//! Reading one file as a pattern or a sheet.

use anyhow::{Context, Result};
use twod::Profile;
use twod_io::{ErrorKind, Reader};

use super::NamedPattern;
use super::allowance::Allowance;
use crate::args::{ReadArgs, Source};
use crate::files::text_kind;
use crate::names::Name;
use crate::walk::{Entry, Origin};

pub(super) enum Contents {
    Pattern(NamedPattern),
    FirstPage(NamedPattern),
    /// A file in a folder that is of no known format.
    Stray,
    /// Text in a folder that is not a sound grid, such as a table with a header.
    NoGrid(anyhow::Error),
}

impl Contents {
    pub(super) fn read(
        source: &Source,
        entry: &Entry,
        reading: &ReadArgs,
        allowance: &Allowance,
    ) -> Result<Self> {
        let mut reader = match reading.options().open(&entry.path) {
            Err(error) if entry.is_stray(&error) => return Ok(Self::Stray),
            reader => reader?,
        };
        let may_be_prose = entry.origin == Origin::Gathered && text_kind(reader.format()).is_some();
        let is_malformed = |error: &twod_io::Error| error.kind() == ErrorKind::Malformed;
        match Self::first_page(&mut reader, source, entry, reading, allowance) {
            Err(error) if may_be_prose && error.downcast_ref().is_some_and(is_malformed) => {
                Ok(Self::NoGrid(error))
            }
            contents => contents,
        }
    }

    fn first_page(
        reader: &mut Reader,
        source: &Source,
        entry: &Entry,
        reading: &ReadArgs,
        allowance: &Allowance,
    ) -> Result<Self> {
        let name = Name::of(&entry.path);
        let page = reader
            .next_page()?
            .expect("a file without a page is an error");
        let (area, cell_bytes) = (
            page.width() as u64 * page.height() as u64,
            page.kind().cell_bytes(),
        );
        allowance.take(&name, 1, area.saturating_mul(cell_bytes as u64))?;
        if !matches!(source, Source::Sheet(..)) {
            // A pattern that no dictionary could hold is refused before it is expanded.
            let limit = reading.memory.limit();
            limit
                .check_building([area], 1, cell_bytes, Profile::Fast)
                .context(name.clone())?;
        }
        let contents = if page.is_one_of_several() {
            Self::FirstPage
        } else {
            Self::Pattern
        };
        Ok(contents(NamedPattern {
            name,
            origin: entry.origin,
            fixed: None,
            is_lossy: page.is_lossy(),
            profile: page.colour_profile(),
            cells: page.into_raster()?,
        }))
    }

    pub(super) fn is_image(&self) -> bool {
        let (Self::Pattern(pattern) | Self::FirstPage(pattern)) = self else {
            return false;
        };
        let kind = pattern.cells.kind();
        kind.as_pixels() == Some(kind)
    }
}
