//! The fields that say what a file's cells are, and which of them must match.

use twod_grid::{GridView, Symbol};
use twod_io::{Alpha, Kind, Raster, Wildcard, with_cell_type};

use super::contents::SavedDictionary;
use super::error::{Cause, FileError};
use super::pattern::SavedPattern;
use crate::error::BuildError;
use crate::pattern::Pattern;

/// The keys, as `docs/dictionary-file.md` lists them.
const ALPHA: &str = "alpha";
const FIRST_WILDCARD: &str = "wildcard";
const OTHER_WILDCARDS: &str = "wildcards";
const KIND: &str = "kind";
/// The required fields that only `twod-image` can honour.
const IMAGE_KEYS: [&str; 7] = [
    "odd-alive",
    "tolerance",
    "score",
    "grey",
    "similar",
    "scale",
    "best",
];

const WILDCARD_SEPARATOR: char = '\u{1f}';
const ALPHA_WORDS: [(Alpha, &str); 3] = [
    (Alpha::Mask, "mask"),
    (Alpha::Exact, "exact"),
    (Alpha::Ignore, "ignore"),
];

/// The stored options that decide which cells of a pattern must match.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Masking {
    /// How transparency is compared.
    pub alpha: Alpha,
    /// The values that match anything.
    pub wildcards: Vec<Wildcard>,
}

impl SavedDictionary {
    /// Reads the fields `alpha`, `wildcard` and `wildcards`.
    ///
    /// # Errors
    /// If one has a value that this release does not know.
    #[doc(hidden)]
    pub fn masking(&self) -> Result<Masking, FileError> {
        let alpha = self
            .fields
            .get(ALPHA)
            .map_or(Ok(Alpha::default()), |word| {
                parse_alpha(word).ok_or_else(|| FileError::bad_field(ALPHA, word))
            })?;
        let mut wildcards = Vec::new();
        if let Some(text) = self.fields.get(FIRST_WILDCARD) {
            let wildcard = text.parse().ok();
            wildcards.push(wildcard.ok_or_else(|| FileError::bad_field(FIRST_WILDCARD, text))?);
        }
        if let Some(text) = self.required.get(OTHER_WILDCARDS) {
            let others = parse_wildcards(text);
            wildcards.extend(others.ok_or_else(|| FileError::bad_field(OTHER_WILDCARDS, text))?);
        }
        Ok(Masking { alpha, wildcards })
    }

    /// Writes the fields that [`masking`](Self::masking) reads. Only a second wildcard is a
    /// required field, so a file without one opens in every release.
    #[doc(hidden)]
    pub fn set_masking(&mut self, masking: &Masking) {
        let word = ALPHA_WORDS.iter().find(|known| known.0 == masking.alpha);
        self.fields
            .insert(ALPHA, word.expect("every mode has a word").1);
        self.fields.remove(FIRST_WILDCARD);
        self.required.remove(OTHER_WILDCARDS);
        let mut spelt = masking.wildcards.iter().map(Wildcard::to_string);
        if let Some(first) = spelt.next() {
            self.fields.insert(FIRST_WILDCARD, first);
        }
        if let Some(others) = spelt.reduce(|list, next| format!("{list}{WILDCARD_SEPARATOR}{next}"))
        {
            self.required.insert(OTHER_WILDCARDS, others);
        }
    }

    /// Checks that this release knows the key of every required field.
    ///
    /// # Errors
    /// If one needs a newer release.
    #[doc(hidden)]
    pub fn check_required_fields(&self) -> Result<(), FileError> {
        let mut keys = self.required.iter().map(|(key, _)| key);
        match keys.find(|&key| key != OTHER_WILDCARDS && !IMAGE_KEYS.contains(&key)) {
            Some(key) => {
                let what = format!("the option `{}`", key.escape_debug());
                Err(FileError::new(Cause::Unknown(what)))
            }
            None => Ok(()),
        }
    }

    /// The masking that a dictionary of these patterns must apply, or `None` for plain integers.
    ///
    /// An application may keep fields of its own under the same keys. A value that no release of the
    /// program would write shows that they are such, unless a field is required.
    pub(super) fn masking_to_apply(&self) -> Result<Option<Masking>, FileError> {
        self.check_required_fields()?;
        if let Some(key) = IMAGE_KEYS
            .into_iter()
            .find(|key| self.required.get(key).is_some())
        {
            return Err(FileError::new(Cause::NeedsImages(key)));
        }
        let patterns = || self.patterns.values();
        let has_alpha = self.fields.get(ALPHA).and_then(parse_alpha).is_some();
        let is_twods = |pattern: &SavedPattern| pattern.kind().is_ok() || pattern.has_newer_kind();
        if self.required.iter().len() > 0 || (has_alpha && patterns().all(is_twods)) {
            return self.masking().map(Some);
        }
        let has_fields = self.fields.get(FIRST_WILDCARD).is_some()
            || patterns().any(|pattern| pattern.fields.get(KIND).is_some());
        let applies = has_fields && patterns().all(|pattern| pattern.kind().is_ok());
        Ok(self.masking().ok().filter(|_| applies))
    }
}

impl SavedPattern {
    /// Copies a pattern and its kind, with an empty name. O(cells).
    ///
    /// # Errors
    /// If the pattern is empty or has an unusable mask.
    #[doc(hidden)]
    pub fn from_raster(
        raster: &Raster,
        fixed: Option<GridView<'_, bool>>,
    ) -> Result<Self, BuildError> {
        let mut saved = with_cell_type!(raster.kind(), T => {
            Self::new(Pattern { cells: raster.view::<T>(), fixed })
        })?;
        saved.set_kind(raster.kind());
        Ok(saved)
    }

    /// What the cells are. Without the field `kind`, they are the pixels of their size.
    ///
    /// # Errors
    /// If the kind is unknown, or has another cell size.
    #[doc(hidden)]
    pub fn kind(&self) -> Result<Kind, FileError> {
        let Some(code) = self.fields.get(KIND) else {
            return Ok(pixel_kind(self.cell_bytes));
        };
        (code.parse().ok().and_then(Kind::from_code))
            .filter(|kind| kind.cell_bytes() == self.cell_bytes)
            .ok_or_else(|| FileError::bad_field(KIND, code))
    }

    /// A copy of the cells as they were stored, with their kind. O(cells).
    ///
    /// # Errors
    /// As [`kind`](Self::kind).
    #[doc(hidden)]
    pub fn to_raster(&self) -> Result<Raster, FileError> {
        fn copy<T: Symbol>(pattern: &SavedPattern, kind: Kind) -> Raster {
            let cells = pattern.cells::<T>();
            Raster::new(kind, cells.expect("the kind has the pattern's cell size"))
        }
        let kind = self.kind()?;
        Ok(with_cell_type!(kind, T => copy::<T>(self, kind)))
    }

    /// Whether the field `kind` has a code that a later release may have given out.
    fn has_newer_kind(&self) -> bool {
        let code = self
            .fields
            .get(KIND)
            .and_then(|code| code.parse::<u8>().ok());
        code.is_some_and(|code| code > 0 && Kind::from_code(code).is_none())
    }

    pub(super) fn set_kind(&mut self, kind: Kind) {
        self.fields.insert(KIND, kind.code().to_string());
    }
}

/// The kind of pixel whose cells have this size.
pub(super) fn pixel_kind(cell_bytes: usize) -> Kind {
    match cell_bytes {
        1 => Kind::Grey8,
        2 => Kind::Grey16,
        4 => Kind::Rgba8,
        _ => Kind::Rgba16,
    }
}

fn parse_alpha(word: &str) -> Option<Alpha> {
    let known = ALPHA_WORDS.iter().find(|known| known.1 == word);
    known.map(|known| known.0)
}

/// Splits a list of wildcards. None is spelt with no character, so one may be the separator itself.
fn parse_wildcards(mut list: &str) -> Option<Vec<Wildcard>> {
    let mut wildcards = Vec::new();
    loop {
        let first = list.chars().next()?.len_utf8();
        let end = list[first..].find(WILDCARD_SEPARATOR).map(|at| first + at);
        wildcards.push(list[..end.unwrap_or(list.len())].parse().ok()?);
        match end {
            Some(end) => list = &list[end + WILDCARD_SEPARATOR.len_utf8()..],
            None => return Some(wildcards),
        }
    }
}
