//! Patterns with their names: where they come from, and what becomes of them before a search.

mod allowance;
mod file;
mod load;
mod sheet;
mod stored;

use anyhow::{Result, ensure};
use twod::{Grid, Symbol};
use twod_io::{ColourProfile, Kind, Raster, with_cell_type};

pub(crate) use self::load::Loaded;
pub(crate) use self::stored::{kind_of, name_of};
use crate::names::Name;
use crate::settings::Settings;
use crate::walk::Origin;
use crate::wildcard::Wildcard;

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
        let opaque = self.cells.apply_alpha(settings.alpha);
        let has_transparency = opaque.is_some();
        if let Some(opaque) = opaque {
            self.restrict(opaque);
        }
        let kind = self.cells.kind();
        if let Some(wildcard) = settings.wildcard.and_then(|wildcard| wildcard.cell(kind)) {
            self.restrict(with_cell_type!(kind, T => self.cells.view::<T>().map(|cell| cell.to_u64() != wildcard)));
        }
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

    fn restrict(&mut self, fixed: Grid<bool>) {
        self.fixed = Some(match &self.fixed {
            Some(old) => Grid::from_fn(old.width(), old.height(), |x, y| {
                old.row(y)[x] && fixed.row(y)[x]
            }),
            None => fixed,
        });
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
