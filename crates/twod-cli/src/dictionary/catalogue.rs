//! From the names that are typed to a dictionary's patterns.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Result, bail};
use twod::PatternId;
use twod::saved::SavedDictionary;

use crate::names::Name;
use crate::patterns::name_of;

/// A dictionary's patterns by name, both as it is and as it is printed.
pub(super) struct Catalogue {
    file: Name,
    exact: HashMap<Name, Vec<PatternId>>,
    printed: HashMap<Name, Vec<PatternId>>,
}

impl Catalogue {
    pub(super) fn new(saved: &SavedDictionary, path: &Path) -> Self {
        let mut catalogue = Self {
            file: Name::of(path),
            exact: HashMap::new(),
            printed: HashMap::new(),
        };
        for (id, pattern) in saved.iter() {
            let name = name_of(id, pattern);
            catalogue
                .printed
                .entry(Name::new(name.to_string()))
                .or_default()
                .push(id);
            catalogue.exact.entry(name).or_default().push(id);
        }
        catalogue
    }

    /// At least one id. Only the library can give several patterns one name.
    pub(super) fn ids(&self, name: &OsStr) -> Result<&[PatternId]> {
        let name = Name::of(name);
        match self.exact.get(&name).or_else(|| self.printed.get(&name)) {
            Some(ids) => Ok(ids),
            None => bail!(
                "{}: it has no pattern named {name} (`twod info` lists them)",
                self.file
            ),
        }
    }
}
