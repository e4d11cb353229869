//! A dictionary as bytes from which another process makes an equal one, as Python's pickle needs.
//!
//! A saved file forgets the ids, and how each pattern was asked for, and refuses equal names. A
//! snapshot is such a file without that check, after a table of little-endian 64-bit numbers: the
//! next id, the number of patterns, and then each pattern's id and the code of its [`Origin`].

use twod::PatternId;
use twod::saved::Loader;

use crate::builder::Builder;
use crate::dictionary::ImageDictionary;
use crate::error::{Error, ErrorKind, Result};
use crate::limits::MemoryLimit;
use crate::patterns::{Loaded, Origin};
use crate::stored;

/// An origin's code is its place here.
const ORIGINS: [Origin; 3] = [Origin::Named, Origin::Tile, Origin::Collection];

impl ImageDictionary {
    /// The bytes for [`Builder::restore`]. They leave out the options of reading, and the warnings.
    #[doc(hidden)]
    pub fn snapshot(&self) -> Result<Vec<u8>> {
        let mut table = vec![self.next_id, self.len() as u64];
        let mut saved = stored::empty_dictionary(&self.rules, &self.fields);
        for (id, pattern) in &self.patterns {
            let code = ORIGINS.iter().position(|&origin| origin == pattern.origin);
            table.extend([id.as_u64(), code.expect("all are listed") as u64]);
            saved.insert(stored::to_saved(pattern)?);
        }
        let mut bytes: Vec<u8> = table.into_iter().flat_map(u64::to_le_bytes).collect();
        saved.write(&mut bytes)?;
        Ok(bytes)
    }
}

impl Builder {
    /// The dictionary of a [snapshot](ImageDictionary::snapshot). Only this builder's memory limit
    /// and options of reading are used.
    #[doc(hidden)]
    pub fn restore(self, mut snapshot: &[u8]) -> Result<ImageDictionary> {
        let damaged = || Error::new(ErrorKind::Malformed, "the dictionary's ids are damaged");
        let mut next_number = || {
            let (number, rest) = snapshot.split_first_chunk().ok_or_else(damaged)?;
            snapshot = rest;
            Ok::<_, Error>(u64::from_le_bytes(*number))
        };
        let (next_id, mut table) = (next_number()?, Vec::new());
        for _ in 0..next_number()? {
            let id = PatternId::new(next_number()?);
            let origin = ORIGINS.get(next_number()? as usize).ok_or_else(damaged)?;
            table.push((id, *origin));
        }
        // The patterns were within the limit when they were read, by a count that differs a little.
        let saved = Loader::new().memory_limit(u64::MAX).read(snapshot)?;
        let is_sound = table.len() == saved.len()
            && table.is_sorted_by(|a, b| a.0 < b.0)
            && table.last().is_none_or(|last| last.0.as_u64() < next_id);
        if !is_sound {
            return Err(damaged());
        }
        let rules = stored::rules_of(&saved)?;
        let mut loaded = Loaded {
            fields: stored::foreign_fields(saved.fields()),
            ..Loaded::default()
        };
        for ((_, saved), &(id, origin)) in saved.into_patterns().zip(&table) {
            let mut pattern = stored::pattern_of(id, &saved)?;
            pattern.origin = origin;
            loaded.held.take(pattern.charge(), MemoryLimit(u64::MAX))?;
            loaded.patterns.push(pattern);
        }
        let ids = table.iter().map(|entry| entry.0);
        let mut dictionary = ImageDictionary::of_usable(loaded, ids, rules, self.reading);
        dictionary.next_id = next_id;
        Ok(dictionary)
    }
}
