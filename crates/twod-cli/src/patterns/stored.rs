//! Patterns to and from dictionary files.

use anyhow::{Context, Result};
use twod::saved::SavedPattern;
use twod::{GridView, PatternId};
use twod_io::{ColourProfile, Kind, Raster, with_cell_type};

use super::NamedPattern;
use crate::names::Name;
use crate::settings::unknown;
use crate::walk::Origin;

/// The keys of a pattern's fields, as `docs/dictionary-file.md` lists them.
const KIND: &str = "kind";
const LOSSY: &str = "lossy";
const PROFILE: &str = "colour-profile";

impl NamedPattern {
    /// The stored form of a pattern that was read from a file and has not been prepared.
    pub(crate) fn to_saved(&self) -> Result<SavedPattern> {
        let kind = self.cells.kind();
        let saved = with_cell_type!(kind, T => SavedPattern::new(self.cells.view::<T>()));
        let mut saved = saved
            .context(self.name.clone())?
            .with_name(self.name.bytes());
        saved.fields_mut().insert(KIND, kind.code().to_string());
        if self.is_lossy {
            saved.fields_mut().insert(LOSSY, "");
        }
        if let Some(profile) = self.profile {
            saved
                .fields_mut()
                .insert(PROFILE, profile.to_bits().to_string());
        }
        Ok(saved)
    }

    pub(crate) fn from_saved(id: PatternId, saved: &SavedPattern, file: &Name) -> Result<Self> {
        let kind = kind_of(saved, file)?;
        let cells =
            with_cell_type!(kind, T => saved.cells::<T>().map(|cells| Raster::new(kind, cells)));
        let profile = saved
            .fields()
            .get(PROFILE)
            .and_then(|bits| bits.parse().ok());
        Ok(Self {
            name: name_of(id, saved),
            origin: Origin::Gathered,
            cells: cells.expect("the kind has the pattern's cell size"),
            fixed: saved.mask().map(GridView::to_grid),
            is_lossy: saved.fields().get(LOSSY).is_some(),
            profile: profile.and_then(ColourProfile::from_bits),
        })
    }
}

/// A pattern that was saved without a name goes by `#` and its id.
pub(crate) fn name_of(id: PatternId, saved: &SavedPattern) -> Name {
    let name = Name::new(saved.name());
    if saved.name().is_empty() {
        name.numbered(id.as_u64())
    } else {
        name
    }
}

/// A pattern that was saved without a kind has the pixels of its cell size.
pub(crate) fn kind_of(saved: &SavedPattern, file: &Name) -> Result<Kind> {
    let fits = |kind: &Kind| kind.cell_bytes() == saved.cell_bytes();
    let code = saved.fields().get(KIND);
    let kind = match code {
        Some(code) => code.parse().ok().and_then(Kind::from_code).filter(fits),
        None => [Kind::Grey8, Kind::Grey16, Kind::Rgba8, Kind::Rgba16]
            .into_iter()
            .find(fits),
    };
    kind.ok_or_else(|| unknown(file, KIND, code.unwrap_or_default()))
}
