//! A file's patterns in cells of one type, masked as its fields say.

use twod_core::Totals;
use twod_grid::{Grid, PatternId, Symbol};
use twod_io::{Kind, Raster, with_cell_type};

use super::contents::SavedDictionary;
use super::error::{Cause, FileError};
use super::masking::{Masking, pixel_kind};
use super::pattern::SavedPattern;
use crate::cell_rules::CellRules;
use crate::error::BuildError;
use crate::pattern::OwnedPattern;

impl SavedDictionary {
    /// The patterns in the order of their ids, and the rules that a dictionary of them must keep.
    pub(super) fn typed_patterns<T: Symbol>(
        &self,
    ) -> Result<(Vec<OwnedPattern<T>>, Option<CellRules>), FileError> {
        let masking = self.masking_to_apply()?;
        self.check_limits().map_err(FileError::new)?;
        let Some(masking) = masking else {
            let patterns = self.iter().map(|(id, pattern)| as_stored(id, pattern));
            return Ok((patterns.collect::<Result<_, _>>()?, None));
        };
        let mut kinds = Vec::new();
        for pattern in self.patterns.values() {
            let kind = pattern.kind()?;
            if !kinds.contains(&kind) {
                kinds.push(kind);
            }
        }
        let Some(kind) = choose_kind(&kinds, size_of::<T>())? else {
            let (id, first) = self
                .iter()
                .next()
                .expect("a file with no pattern has a kind");
            return Err(wrong_cell_type::<T>(id, first));
        };
        kinds.retain(|other| *other != kind && other.cell_bytes() == size_of::<T>());

        let mut rules = CellRules {
            kind,
            masking: masking.clone(),
        };
        let mut patterns = Vec::with_capacity(self.len());
        for (id, saved) in self.iter() {
            let pattern = in_kind(id, saved, &masking, kind, &kinds)?;
            // Saved again, the pattern has its new kind and its mask. If the wildcards would hide
            // more of it in that kind, the masks alone must carry the meaning.
            let may_differ = !masking.wildcards.is_empty() && saved.kind()? != kind;
            if may_differ && rules.apply(pattern.lend()).fixed != pattern.fixed {
                rules.masking.wildcards.clear();
            }
            patterns.push(pattern);
        }
        Ok((patterns, Some(rules)))
    }

    /// Refuses too many cells before any is copied or widened.
    fn check_limits(&self) -> Result<(), BuildError> {
        let (mut totals, symmetries) = (Totals::default(), self.options.symmetries);
        for (index, pattern) in self.patterns.values().enumerate() {
            totals = (symmetries.add_to(totals, (pattern.width, pattern.height)))
                .map_err(|fault| BuildError::new(Some(index), fault))?;
        }
        Ok(())
    }
}

fn as_stored<T: Symbol>(id: PatternId, saved: &SavedPattern) -> Result<OwnedPattern<T>, FileError> {
    let cells = saved
        .cells()
        .ok_or_else(|| wrong_cell_type::<T>(id, saved))?;
    let fixed = saved.fixed.clone();
    Ok(OwnedPattern { cells, fixed })
}

fn wrong_cell_type<T>(id: PatternId, saved: &SavedPattern) -> FileError {
    let (id, stored, wanted) = (id.as_u64(), 8 * saved.cell_bytes, 8 * size_of::<T>());
    FileError::new(Cause::CellType { id, stored, wanted })
}

/// What texts with cells of `cell_bytes` must be to be searched for patterns of `kinds`, if that is
/// clear: a kind of that size among them, else the join of them all, else colour for pixels.
fn choose_kind(kinds: &[Kind], cell_bytes: usize) -> Result<Option<Kind>, FileError> {
    fn join(mut kinds: impl Iterator<Item = Kind>) -> Result<Option<Kind>, FileError> {
        let both = |a: Kind, b| {
            a.join(b)
                .map_err(|_| FileError::new(Cause::MixedKinds(a, b)))
        };
        kinds
            .next()
            .map(|first| kinds.try_fold(first, both))
            .transpose()
    }
    let fits = |kind: &Kind| kind.cell_bytes() == cell_bytes;
    if let Some(kind) = join(kinds.iter().copied().filter(fits))? {
        return Ok(Some(kind));
    }
    Ok(match join(kinds.iter().copied())? {
        None => Some(pixel_kind(cell_bytes)),
        // Cells of the other sizes could be pixels or numbers.
        Some(joined) if joined.as_pixels().is_some() && fits(&Kind::Rgba8) => Some(Kind::Rgba8),
        joined => joined.filter(fits),
    })
}

/// A pattern masked in its own kind, and then converted to `kind`. The texts could also be of one of
/// the `rivals`, so it must have the same cells in those.
fn in_kind<T: Symbol>(
    id: PatternId,
    saved: &SavedPattern,
    masking: &Masking,
    kind: Kind,
    rivals: &[Kind],
) -> Result<OwnedPattern<T>, FileError> {
    let mut raster = saved.to_raster()?;
    let fixed = raster.apply_masking(saved.fixed.clone(), masking.alpha, &masking.wildcards);
    let own = raster.kind();
    // A live cell has several spellings, so no one grid of characters stands for a Life pattern.
    if own.join(kind).is_err() || (own, kind) == (Kind::State, Kind::Character) {
        return Err(FileError::new(Cause::MixedKinds(own, kind)));
    }
    if own == kind && rivals.is_empty() {
        let cells = raster.into_grid();
        return Ok(OwnedPattern { cells, fixed });
    }
    let convert = |to: Kind| convert::<T>(&raster, fixed.as_ref(), to);
    let cells = convert(kind).ok_or_else(|| match own.cell_bytes() == kind.cell_bytes() {
        true => FileError::new(Cause::MixedKinds(own, kind)),
        false => wrong_cell_type::<T>(id, saved),
    })?;
    let differs = |rival: &&Kind| convert(**rival).is_some_and(|other| other != cells);
    match rivals.iter().find(differs) {
        Some(&rival) => Err(FileError::new(Cause::MixedKinds(rival, kind))),
        None => Ok(OwnedPattern { cells, fixed }),
    }
}

/// The equal cells of kind `to`, which `T` holds, or `None` if a fixed cell has no equal.
fn convert<T: Symbol>(raster: &Raster, fixed: Option<&Grid<bool>>, to: Kind) -> Option<Grid<T>> {
    if let Some(converted) = raster.convert(to).ok()? {
        return Some(converted.into_grid());
    }
    let from = raster.kind();
    let cells = with_cell_type!(from, S => raster.view::<S>().map(Symbol::to_u64));
    let equals = (cells.cells().iter().zip(fixed?.cells())).map(|(&cell, &is_fixed)| {
        let equal = if is_fixed { from.convert(cell, to)? } else { 0 };
        Some(T::from_low_bits(equal))
    });
    Grid::new(
        equals.collect::<Option<_>>()?,
        cells.width(),
        cells.height(),
    )
    .ok()
}
