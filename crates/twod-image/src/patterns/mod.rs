//! Patterns with their names: where they come from, and what the rules make of them.

mod cells;
mod file;
mod load;
mod sheet;

use std::borrow::Cow;

use twod::Grid;
use twod::saved::Fields;
use twod_io::{Alpha, ColourProfile, Kind, Raster};

pub(crate) use self::cells::CellsRef;
use self::cells::NamedCells;
pub use self::load::{LoadProgress, Source};
pub(crate) use self::load::{Loaded, Reading};
pub use self::sheet::Tiling;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Charge;
use crate::name::Name;
use crate::rules::Rules;
use crate::warning::{Warning, WarningKind};

/// How a pattern was asked for, which decides whether it may be skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// By itself. It is never skipped.
    Named,
    /// As part of a sheet. It is skipped if it has no fixed cell.
    Tile,
    /// As part of a folder or a dictionary. It is also skipped where its kind of cell does not suit.
    Collection,
}

/// A pattern as it was read.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    held: NamedCells,
    pub(crate) origin: Origin,
    pub(crate) is_opaque: bool,
    pub(crate) is_lossy: bool,
    /// Whether its characters come from a file in Life's plain format.
    pub(crate) is_life_text: bool,
    pub(crate) profile: Option<ColourProfile>,
    /// Boxed, since few patterns have any.
    pub(crate) extras: Option<Box<Extras>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Extras {
    /// The fixed cells, if a saved dictionary gave a mask.
    pub(crate) mask: Option<Grid<bool>>,
    /// A saved pattern's fields that twod does not read, which are saved again.
    pub(crate) fields: Fields,
    /// The numbers of a text that is also a table.
    table: Option<Raster>,
}

/// A pattern's cells as they are compared.
pub(crate) struct Masked<'p> {
    pub(crate) cells: Cow<'p, Raster>,
    /// `None` if every cell must match.
    pub(crate) fixed: Option<Grid<bool>>,
}

impl Pattern {
    /// A pattern from a lossless source with no colour profile.
    pub(crate) fn new(name: Name, origin: Origin, cells: Raster) -> Self {
        let extras = cells.to_table().map(|table| Extras {
            table: Some(table),
            ..Extras::default()
        });
        Self {
            origin,
            is_opaque: cells.is_opaque(),
            is_lossy: false,
            is_life_text: false,
            profile: None,
            extras: extras.map(Box::new),
            held: NamedCells::new(name, cells),
        }
    }

    /// The first call for a tile makes the names of all its sheet's tiles.
    pub(crate) fn name(&self) -> &Name {
        self.held.name()
    }

    /// The name, made anew for a tile. It suits a pass that keeps none.
    pub(crate) fn to_name(&self) -> Name {
        self.held.to_name()
    }

    /// The cells as they were read.
    pub(crate) fn cells(&self) -> CellsRef<'_> {
        self.held.cells()
    }

    pub(crate) fn kind(&self) -> Kind {
        self.cells().kind()
    }

    pub(crate) fn size(&self) -> (usize, usize) {
        self.cells().size()
    }

    pub(crate) fn mask(&self) -> Option<&Grid<bool>> {
        self.extras.as_ref()?.mask.as_ref()
    }

    pub(crate) fn charge(&self) -> Charge<'_> {
        Charge {
            file: self.held.file(),
            patterns: 1,
            cell_bytes: self.held.own_bytes() as u64,
        }
    }

    /// The cells as they were read, and then as a table if they are one.
    pub(crate) fn readings(&self) -> impl Iterator<Item = CellsRef<'_>> {
        let extras = self
            .extras
            .as_deref()
            .filter(|extras| extras.mask.is_none());
        let table = extras.and_then(|extras| extras.table.as_ref());
        std::iter::once(self.cells()).chain(table.map(CellsRef::from))
    }

    /// Whether [`masked`](Self::masked) is sure to leave every cell fixed and as it is.
    pub(crate) fn is_plain(&self, rules: &Rules) -> bool {
        let has_states = rules.odd_alive && self.kind() == Kind::State;
        self.is_opaque && self.mask().is_none() && rules.wildcards.is_empty() && !has_states
    }

    /// One of the [readings](Self::readings) under `alpha` and the wildcards and Life states of `rules`.
    /// It is copied only if they change it, or it is a tile.
    pub(crate) fn masked<'p>(
        &self,
        cells: CellsRef<'p>,
        alpha: Alpha,
        rules: &Rules,
    ) -> Masked<'p> {
        let (mut cells, mut fixed) = (cells.to_raster(), self.mask().cloned());
        if !self.is_opaque || !rules.wildcards.is_empty() {
            fixed = (cells.to_mut()).apply_masking(fixed, alpha, &rules.wildcards);
        }
        if rules.odd_alive && cells.kind() == Kind::State {
            let alive = cells.view::<u8>().map(|state| state & 1);
            cells = Cow::Owned(Raster::new(Kind::State, alive));
        }
        Masked { cells, fixed }
    }

    /// Whether any cell is left to compare under `rules`.
    fn has_fixed_cell(&self, rules: &Rules) -> bool {
        if rules.similar {
            return crate::engine::has_shape(self, rules);
        }
        if self.is_plain(rules) {
            return true;
        }
        let fixed = self.masked(self.cells(), rules.alpha, rules).fixed;
        fixed.is_none_or(|fixed| fixed.cells().contains(&true))
    }

    fn no_fixed_cell(&self, rules: &Rules) -> Error {
        let is_translucent = rules.alpha == Alpha::Mask && !self.is_opaque && !rules.similar;
        Error::naming_options(ErrorKind::UnusablePattern, |spell| {
            let (alpha, similar) = (spell("alpha"), spell("similar"));
            let hint =
                format!(" ({similar}, {alpha} exact and {alpha} ignore compare such pixels)");
            format!(
                "{}: the pattern has no fixed cell, only wildcards or pixels that are not opaque, \
                 so it would match everywhere{}",
                self.to_name(),
                if is_translucent { &hint } else { "" }
            )
        })
    }

    /// Whether the last row or column is all spaces that must match, which an editor does not show.
    pub(crate) fn ends_in_spaces(&self, rules: &Rules) -> bool {
        if self.kind() != Kind::Character {
            return false;
        }
        let fixed = self.masked(self.cells(), rules.alpha, rules).fixed;
        let cells = self.cells().view::<u32>();
        let is_space = |x: usize, y: usize| {
            cells.row(y)[x] == u32::from(' ') && fixed.as_ref().is_none_or(|fixed| fixed.row(y)[x])
        };
        let (right, bottom) = (cells.width() - 1, cells.height() - 1);
        (0..=right).all(|x| is_space(x, bottom)) || (0..=bottom).all(|y| is_space(right, y))
    }
}

/// Drops the patterns that have no fixed cell, with a warning for each. It is an error if one of
/// them was named itself, or if none is left.
pub(crate) fn keep_usable(
    patterns: &mut Vec<Pattern>,
    rules: &Rules,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let (mut first_skipped, mut first_named) = (None, None);
    patterns.retain(|pattern| {
        let is_usable = pattern.has_fixed_cell(rules);
        if !is_usable {
            warnings.push(Warning::new(WarningKind::NoFixedCell, pattern.to_name()));
            let first = match pattern.origin {
                Origin::Named => &mut first_named,
                Origin::Tile | Origin::Collection => &mut first_skipped,
            };
            first.get_or_insert_with(|| pattern.no_fixed_cell(rules));
        }
        is_usable
    });
    let error = first_named.or(first_skipped.filter(|_| patterns.is_empty()));
    error.map_or(Ok(()), Err)
}
