//! Reading one input as a pattern or a sheet.

use twod::Grid;
use twod_io::{Kind, ReadWarning, Reader};

use super::{Origin, Pattern, Reading};
use crate::error::{Error, ErrorKind, Result};
use crate::input::{Content, Input, text_kind};
use crate::limits::{Charge, Held};
use crate::memory::Image;
use crate::name::Name;
use crate::warning::WarningKind;

pub(super) enum Contents {
    Pattern(Pattern, Vec<WarningKind>),
    /// A table in a folder that is a grid only without its header, as an index of icons is.
    LabelledTable(Pattern, Vec<WarningKind>),
    /// A file in a folder whose format twod does not read.
    Foreign(Name),
    /// Text in a folder that is not a sound grid, such as a table of words.
    NotAGrid(Name, Error),
}

/// Reads inputs within the limits on all the patterns together.
#[derive(Clone, Copy)]
pub(super) struct PatternReader<'a> {
    pub(super) reading: &'a Reading,
    pub(super) held: &'a Held,
    /// A sheet may be larger than any one pattern.
    pub(super) is_sheet: bool,
}

impl PatternReader<'_> {
    pub(super) fn read(self, input: Input<'_>) -> Result<Contents> {
        let Input {
            name,
            content,
            is_in_folder,
            fixed,
        } = input;
        Error::check_interrupt()?;
        let encoded = match content {
            Content::Memory(image) => return self.copy(name, &image, fixed),
            Content::Encoded(encoded) => encoded,
        };
        let mut reader = match encoded.open(&name, &self.reading.options()) {
            Err(error) if is_in_folder && error.is_foreign_format() => {
                return Ok(Contents::Foreign(name));
            }
            reader => reader?,
        };
        let (origin, may_be_prose) = match is_in_folder {
            true => (Origin::Collection, text_kind(reader.format()).is_some()),
            false => (Origin::Named, false),
        };
        match self.first_page(&mut reader, &name, origin) {
            // An archive shows only now that it holds no grid.
            Err(error) if is_in_folder && error.kind() == ErrorKind::UnknownFormat => {
                Ok(Contents::Foreign(name))
            }
            Err(error) if may_be_prose && error.kind() == ErrorKind::Malformed => {
                Ok(Contents::NotAGrid(name, error))
            }
            contents => contents,
        }
    }

    fn first_page(self, reader: &mut Reader, name: &Name, origin: Origin) -> Result<Contents> {
        let page = (reader.next_page()?).expect("a file without a page is an error");
        self.make_room(name, (page.width(), page.height()), page.kind())?;
        // A pattern keeps both readings of such text, so only an input can be in doubt.
        let mut warnings: Vec<_> = (page.warnings().iter().copied())
            .filter(|&warning| warning != ReadWarning::NumbersAsText)
            .map(WarningKind::Reading)
            .collect();
        warnings.extend(
            page.is_one_of_several()
                .then_some(WarningKind::FirstPageOnly),
        );
        warnings.extend(
            page.has_history_states()
                .then_some(WarningKind::HistoryStates),
        );
        let contents = match page.has_header() && origin == Origin::Collection {
            true => Contents::LabelledTable,
            false => Contents::Pattern,
        };
        let (is_lossy, profile) = (page.is_lossy(), page.colour_profile());
        let pattern = Pattern {
            is_life_text: page.is_life_text(),
            is_lossy,
            profile,
            ..Pattern::new(name.clone(), origin, page.into_raster()?)
        };
        Ok(contents(pattern, warnings))
    }

    fn copy(self, name: Name, image: &Image<'_>, fixed: Option<Grid<bool>>) -> Result<Contents> {
        let kind = image.format().kind().map_err(|error| error.about(&name))?;
        let (width, height) = (image.width(), image.height());
        if width == 0 || height == 0 {
            let cause = format_args!("{name}: it is empty ({width}x{height})");
            return Err(Error::new(ErrorKind::UnusablePattern, cause));
        }
        self.make_room(&name, (width, height), kind)?;
        let cells = image.to_raster(kind).map_err(|error| error.about(&name))?;
        let mut pattern = Pattern::new(name, Origin::Named, cells);
        if let Some(fixed) = fixed {
            assert_eq!((fixed.width(), fixed.height()), (width, height));
            pattern.extras.get_or_insert_default().mask = Some(fixed);
        }
        Ok(Contents::Pattern(pattern, Vec::new()))
    }

    /// Refuses, before it is expanded, a pattern that could not be held or that no index could hold.
    fn make_room(self, file: &Name, size: (usize, usize), kind: Kind) -> Result<()> {
        let (limit, cell_bytes) = (self.reading.limit, kind.cell_bytes());
        let area = (size.0 as u64).saturating_mul(size.1 as u64);
        let charge = Charge {
            file,
            patterns: 1,
            cell_bytes: area.saturating_mul(cell_bytes as u64),
        };
        self.held.take(charge, limit)?;
        if self.is_sheet {
            return Ok(());
        }
        let bytes = twod::Builder::new().build_charge([size], cell_bytes);
        (limit.check_building(bytes)).map_err(|error| error.about(file))
    }
}

impl Contents {
    pub(super) fn is_image(&self) -> bool {
        let Self::Pattern(pattern, _) = self else {
            return false;
        };
        let kind = pattern.kind();
        kind.as_pixels() == Some(kind)
    }
}
