//! Patterns with their names: where they come from, and what becomes of them before a search.

mod allowance;
mod file;
mod load;
mod sheet;
mod stored;

use anyhow::{Result, ensure};
use twod::Grid;
use twod_io::{ColourProfile, Kind, Raster};

pub(crate) use self::load::Loaded;
pub(crate) use self::stored::{kind_of, name_of};
use crate::names::Name;
use crate::settings::Settings;
use crate::walk::Origin;
use twod_io::Wildcard;

/// A pattern in the kind of cell that its file has.
#[derive(Clone, Debug)]
pub(crate) struct NamedPattern {
    pub(crate) name: Name,
    pub(crate) origin: Origin,
    pub(crate) cells: Raster,
    /// `None` if every cell must match.
    pub(crate) fixed: Option<Grid<bool>>,
    pub(crate) is_lossy: bool,
    pub(crate) profile: Option<ColourProfile>,
}

impl NamedPattern {
    /// Applies `--alpha` and `--wildcard`, after which the cells are no longer those that were read.
    pub(crate) fn prepare(&mut self, settings: &Settings) -> Result<()> {
        let has_transparency = settings.alpha == twod_io::Alpha::Mask && !self.cells.is_opaque();
        let wildcards = settings.wildcard.as_slice();
        self.fixed = (self.cells).apply_masking(self.fixed.take(), settings.alpha, wildcards);
        ensure!(
            self.fixed
                .as_ref()
                .is_none_or(|fixed| fixed.cells().contains(&true)),
            "{}: the pattern has no fixed cell, only wildcards or pixels that are not opaque, so it \
             would match everywhere{}",
            self.name,
            if has_transparency {
                " (--alpha exact and --alpha ignore compare such pixels)"
            } else {
                ""
            }
        );
        Ok(())
    }

    pub(crate) fn area(&self) -> u64 {
        self.cells.width() as u64 * self.cells.height() as u64
    }

    /// Whether the last row or column is all spaces that must match, which an editor does not show.
    pub(crate) fn ends_in_spaces(&self) -> bool {
        if self.cells.kind() != Kind::Character {
            return false;
        }
        let cells = self.cells.view::<u32>();
        let is_space = |x: usize, y: usize| {
            cells.row(y)[x] == u32::from(' ')
                && self.fixed.as_ref().is_none_or(|fixed| fixed.row(y)[x])
        };
        let (right, bottom) = (cells.width() - 1, cells.height() - 1);
        (0..=right).all(|x| is_space(x, bottom)) || (0..=bottom).all(|y| is_space(right, y))
    }
}

/// Fails if `--wildcard` was given but could mean nothing in any of the patterns.
pub(crate) fn check_wildcard(wildcard: Option<Wildcard>, patterns: &[NamedPattern]) -> Result<()> {
    if let (Some(wildcard), Some(first)) = (wildcard, patterns.first()) {
        ensure!(
            patterns
                .iter()
                .any(|pattern| wildcard.suits(pattern.cells.kind())),
            "--wildcard {wildcard} suits no pattern: {} has {}",
            first.name,
            first.cells.kind()
        );
    }
    Ok(())
}
