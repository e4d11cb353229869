//! Matches as the rows of a NumPy array, whose dtype `_matches.py` gives.
//!
//! A row has no padding. Its two strings are UTF-32, filled with zeros to the longest in the array.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::LazyLock;

use numpy::PyArray1;
use pyo3::prelude::*;
use twod::Match;
use twod_image::internal::{Hit, Observer};
use twod_image::{ImageDictionary, PatternId, Region, Transform};

use crate::errors::Failure;
use crate::options::as_typed;

/// The characters of "flip-horizontal".
pub(crate) const LONGEST_TRANSFORM: usize = 15;
const CHARACTER_BYTES: usize = size_of::<u32>();
/// The bytes of a row without its strings.
const NUMBER_BYTES: usize = 8 * 8 + 2 * 4;

/// The name of each transform in [`Transform::ALL`].
static TRANSFORMS: LazyLock<[Vec<u8>; 8]> =
    LazyLock::new(|| Transform::ALL.map(|transform| utf32(transform.to_string().as_bytes())));

/// The matches of a search, each with its page, for as long as they keep within a memory limit.
pub(crate) struct Collector {
    hits: Vec<(usize, Hit)>,
    limit: u64,
    is_full: bool,
}

/// The bytes of an array, the lengths of its strings, and the warnings of its search.
pub(crate) struct Records {
    bytes: Vec<u8>,
    name_length: usize,
    transform_length: usize,
    warnings: Vec<String>,
}

impl Observer for Collector {
    fn hits(&mut self, page: usize, hits: &[Hit]) -> ControlFlow<()> {
        let bytes = (self.hits.len() + hits.len()) * size_of::<(usize, Hit)>();
        self.is_full = bytes as u64 > self.limit || self.hits.try_reserve(hits.len()).is_err();
        if self.is_full {
            return ControlFlow::Break(());
        }
        self.hits.extend(hits.iter().map(|&hit| (page, hit)));
        ControlFlow::Continue(())
    }
}

impl Collector {
    pub(crate) fn new(limit: u64) -> Self {
        Self {
            hits: Vec::new(),
            limit,
            is_full: false,
        }
    }

    /// The rows, under the names that `dictionary` gives.
    pub(crate) fn finish(
        self,
        dictionary: &ImageDictionary,
        warnings: Vec<String>,
    ) -> Result<Records, Failure> {
        let (mut names, mut transform_bytes) = (BTreeMap::new(), CHARACTER_BYTES);
        for (_, Hit { place, .. }) in &self.hits {
            names.entry(place.pattern()).or_insert_with(|| {
                let name = dictionary.name_of(place.pattern());
                name.map_or_else(Vec::new, |name| utf32(name.as_bytes()))
            });
            transform_bytes = transform_bytes.max(TRANSFORMS[place.transform() as usize].len());
        }
        let name_bytes = names
            .values()
            .map(Vec::len)
            .fold(CHARACTER_BYTES, usize::max);
        let size = (name_bytes + transform_bytes + NUMBER_BYTES).saturating_mul(self.hits.len());
        let mut bytes = Vec::new();
        if self.is_full || size as u64 > self.limit || bytes.try_reserve_exact(size).is_err() {
            return Err(Failure::TooManyMatches(self.limit));
        }
        let mut scales = BTreeMap::new();
        for (page, hit) in &self.hits {
            let place = &hit.place;
            put_string(&mut bytes, &names[&place.pattern()], name_bytes);
            bytes.extend(place.pattern().as_u64().to_ne_bytes());
            for number in [place.x(), place.y(), place.width(), place.height()] {
                bytes.extend((number as u64).to_ne_bytes());
            }
            bytes.extend(place.score().unwrap_or(f32::NAN).to_ne_bytes());
            let scale = (scales.entry(hit.scale.to_bits())).or_insert_with(|| as_typed(hit.scale));
            bytes.extend(scale.to_ne_bytes());
            let transform = &TRANSFORMS[place.transform() as usize];
            put_string(&mut bytes, transform, transform_bytes);
            bytes.extend(place.mismatches().to_ne_bytes());
            bytes.extend(hit.difference.unwrap_or(f64::NAN).to_ne_bytes());
            bytes.extend((*page as u64).to_ne_bytes());
        }
        Ok(Records {
            bytes,
            name_length: name_bytes / CHARACTER_BYTES,
            transform_length: transform_bytes / CHARACTER_BYTES,
            warnings,
        })
    }
}

impl Records {
    pub(crate) fn into_tuple(self, py: Python<'_>) -> RecordsTuple<'_> {
        let bytes = PyArray1::from_vec(py, self.bytes);
        (
            bytes,
            self.name_length,
            self.transform_length,
            self.warnings,
        )
    }
}

/// [`Records`] as Python takes them.
pub(crate) type RecordsTuple<'py> = (Bound<'py, PyArray1<u8>>, usize, usize, Vec<String>);

/// The matches in rows whose names have one character, and whose transforms have the most.
pub(crate) fn read(bytes: &[u8]) -> Vec<Hit> {
    const TRANSFORM_BYTES: usize = LONGEST_TRANSFORM * CHARACTER_BYTES;
    let rows = bytes.chunks_exact(CHARACTER_BYTES + TRANSFORM_BYTES + NUMBER_BYTES);
    let read_row = |row: &[u8]| {
        let row = &mut &row[CHARACTER_BYTES..];
        let id = PatternId::new(u64::from_ne_bytes(take(row)));
        let [x, y, width, height] = [(); 4].map(|()| u64::from_ne_bytes(take(row)) as usize);
        let score = f32::from_ne_bytes(take(row));
        let scale = f64::from_ne_bytes(take(row)) as f32;
        let word: [u8; TRANSFORM_BYTES] = take(row);
        // No transform's name starts with another's.
        let transform = TRANSFORMS.iter().position(|name| word.starts_with(name));
        let place = Match::new(id, Region::new(x, y, width, height))
            .with_transform(Transform::ALL[transform.unwrap_or(0)])
            .with_mismatches(u32::from_ne_bytes(take(row)));
        Hit {
            place: if score.is_nan() {
                place
            } else {
                place.with_score(score)
            },
            scale,
            difference: Some(f64::from_ne_bytes(take(row))).filter(|levels| !levels.is_nan()),
        }
    };
    rows.map(read_row).collect()
}

fn take<const N: usize>(row: &mut &[u8]) -> [u8; N] {
    let (field, rest) = row.split_first_chunk().expect("a row holds every field");
    *row = rest;
    *field
}

fn put_string(bytes: &mut Vec<u8>, string: &[u8], field_bytes: usize) {
    bytes.extend_from_slice(string);
    bytes.resize(bytes.len() + field_bytes - string.len(), 0);
}

/// A byte that is not UTF-8 becomes a lone surrogate, as under Python's `surrogateescape`.
fn utf32(text: &[u8]) -> Vec<u8> {
    let code_points = text.utf8_chunks().flat_map(|chunk| {
        let escaped = chunk.invalid().iter().map(|&byte| 0xdc00 + u32::from(byte));
        chunk.valid().chars().map(u32::from).chain(escaped)
    });
    code_points.flat_map(u32::to_ne_bytes).collect()
}
