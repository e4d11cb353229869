//! Rules and patterns to and from dictionary files, whose fields `docs/dictionary-file.md` lists.

use std::collections::HashSet;
use std::str::FromStr;

use twod::saved::{Fields, FileError, Masking, SavedDictionary, SavedPattern};
use twod::{Grid, GridView, PatternId};
use twod_io::ColourProfile;

use crate::error::{Error, ErrorKind, Result};
use crate::name::Name;
use crate::patterns::{Origin, Pattern};
use crate::rules::Rules;

/// The keys of options that a reader must understand. A release without them refuses the file.
const ODD_ALIVE: &str = "odd-alive";
const TOLERANCE: &str = "tolerance";
const SCORE: &str = "score";
const GREY: &str = "grey";
const SIMILAR: &str = "similar";
const SCALE: &str = "scale";
const BEST: &str = "best";

/// The keys of a pattern's fields.
const LOSSY: &str = "lossy";
const LIFE_TEXT: &str = "life-text";
const COLOUR_PROFILE: &str = "colour-profile";

/// Every key of an ordinary field that twod reads.
const OWN_KEYS: [&str; 6] = [
    "alpha",
    "wildcard",
    "kind",
    LOSSY,
    LIFE_TEXT,
    COLOUR_PROFILE,
];

pub(crate) fn rules_of(saved: &SavedDictionary) -> Result<Rules> {
    saved.check_required_fields()?;
    let Masking { alpha, wildcards } = saved.masking()?;
    let fields = saved.required_fields();
    let has = |key| fields.get(key).is_some();
    let rules = Rules {
        alpha,
        wildcards,
        odd_alive: has(ODD_ALIVE),
        mismatches: saved.mismatches(),
        symmetries: saved.symmetries(),
        tolerance: parsed(fields, TOLERANCE)?,
        score: parsed(fields, SCORE)?,
        grey: has(GREY),
        similar: has(SIMILAR),
        scales: parsed(fields, SCALE)?.unwrap_or_default(),
        best: has(BEST),
        profile: saved.profile(),
        engine: saved.engine(),
    };
    rules.check(rules.best)?;
    Ok(rules)
}

fn parsed<V: FromStr>(fields: &Fields, key: &str) -> Result<Option<V>> {
    let parse = |text: &str| text.parse().map_err(|_| FileError::bad_field(key, text));
    Ok(fields.get(key).map(parse).transpose()?)
}

/// A dictionary with these rules, the `foreign` fields, and no pattern.
pub(crate) fn empty_dictionary(rules: &Rules, foreign: &Fields) -> SavedDictionary {
    let mut saved = SavedDictionary::new(rules.builder());
    saved.fields_mut().clone_from(foreign);
    saved.set_masking(&Masking {
        alpha: rules.alpha,
        wildcards: rules.wildcards.clone(),
    });
    let flag = |is_set: bool| is_set.then(String::new);
    let scales = (rules.factors(rules.best) != [1.0]).then(|| rules.scales.to_string());
    let options = [
        (ODD_ALIVE, flag(rules.odd_alive)),
        (TOLERANCE, rules.tolerance.map(|levels| levels.to_string())),
        (SCORE, rules.score.map(|score| score.to_string())),
        (GREY, flag(rules.grey)),
        (SIMILAR, flag(rules.similar)),
        (SCALE, scales),
        (BEST, flag(rules.best)),
    ];
    for (key, value) in options {
        if let Some(value) = value {
            saved.required_fields_mut().insert(key, value);
        }
    }
    saved
}

/// The fields that another program stored.
pub(crate) fn foreign_fields(fields: &Fields) -> Fields {
    let mut foreign = Fields::default();
    for (key, value) in fields.iter().filter(|field| !OWN_KEYS.contains(&field.0)) {
        foreign.insert(key, value);
    }
    foreign
}

/// A pattern that was saved without a name goes by `#` and its id.
pub(crate) fn name_of(id: PatternId, saved: &SavedPattern) -> Name {
    match saved.name() {
        [] => Name::from("").numbered(id.as_u64()),
        name => name.into(),
    }
}

pub(crate) fn pattern_of(id: PatternId, saved: &SavedPattern) -> Result<Pattern> {
    let mut pattern = Pattern::new(name_of(id, saved), Origin::Collection, saved.to_raster()?);
    let fields = saved.fields();
    let profile = (fields.get(COLOUR_PROFILE)).and_then(|bits| bits.parse().ok());
    pattern.profile = profile.and_then(ColourProfile::from_bits);
    pattern.is_lossy = fields.get(LOSSY).is_some();
    pattern.is_life_text = fields.get(LIFE_TEXT).is_some();
    let foreign = foreign_fields(fields);
    if saved.mask().is_some() || foreign != Fields::default() {
        let extras = pattern.extras.get_or_insert_default();
        (extras.mask, extras.fields) = (saved.mask().map(GridView::to_grid), foreign);
    }
    Ok(pattern)
}

/// Stores the patterns as they were read, if each has a name of its own.
pub(crate) fn insert_all<'p>(
    saved: &mut SavedDictionary,
    patterns: impl IntoIterator<Item = &'p Pattern>,
) -> Result<()> {
    let old: HashSet<_> = (saved.iter().map(|(id, stored)| name_of(id, stored))).collect();
    let mut new = HashSet::new();
    for pattern in patterns {
        let name = pattern.name();
        if old.contains(name) {
            return Err(name_taken(name));
        }
        if !new.insert(name) {
            let cause = format_args!("the pattern {name} is given twice");
            return Err(Error::new(ErrorKind::DuplicateName, cause));
        }
        saved.insert(to_saved(pattern)?);
    }
    Ok(())
}

pub(crate) fn name_taken(name: &Name) -> Error {
    let cause = format_args!("it already has a pattern named {name}");
    Error::new(ErrorKind::DuplicateName, cause)
}

pub(crate) fn to_saved(pattern: &Pattern) -> Result<SavedPattern> {
    let mut saved =
        SavedPattern::from_raster(&pattern.cells().to_raster(), pattern.mask().map(Grid::view))
            .map_err(|error| Error::new(ErrorKind::UnusablePattern, error).about(pattern.name()))?
            .with_name(pattern.name().as_bytes());
    let fields = saved.fields_mut();
    if pattern.is_lossy {
        fields.insert(LOSSY, "");
    }
    if pattern.is_life_text {
        fields.insert(LIFE_TEXT, "");
    }
    if let Some(profile) = pattern.profile {
        fields.insert(COLOUR_PROFILE, profile.to_bits().to_string());
    }
    for (key, value) in pattern
        .extras
        .iter()
        .flat_map(|extras| extras.fields.iter())
    {
        fields.insert(key, value);
    }
    Ok(saved)
}
