//! One dictionary for each kind of cell among the inputs, built when it is first needed.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};
use twod_io::{ColourProfile, Kind};

use super::searcher::Searcher;
use crate::notes::{Note, Notes};
use crate::patterns::NamedPattern;
use crate::settings::Settings;
use crate::walk::Origin;

/// A failure is kept as its message, since every input of that kind repeats it.
type Built = Vec<(Kind, Result<Arc<Searcher>, String>)>;

pub(super) struct Dictionaries<'p> {
    patterns: &'p [NamedPattern],
    settings: Settings,
    /// The kinds and profiles that the patterns have.
    kinds: HashSet<Kind>,
    profiles: HashSet<Option<ColourProfile>>,
    built: Mutex<Built>,
}

impl<'p> Dictionaries<'p> {
    pub(super) fn new(patterns: &'p [NamedPattern], settings: Settings) -> Self {
        Self {
            patterns,
            settings,
            kinds: patterns
                .iter()
                .map(|pattern| pattern.cells.kind())
                .collect(),
            profiles: patterns.iter().map(|pattern| pattern.profile).collect(),
            built: Mutex::default(),
        }
    }

    /// Fails if there are patterns, and none can be compared with cells of `kind`.
    pub(super) fn check_any_suits(&self, kind: Kind) -> Result<()> {
        if self.kinds.iter().any(|own| own.join(kind).is_ok()) {
            return Ok(());
        }
        self.patterns
            .first()
            .map_or(Ok(()), |first| check_suits(first, kind))
    }

    pub(super) fn has_other_profile(&self, profile: Option<ColourProfile>) -> bool {
        self.profiles.iter().any(|own| *own != profile)
    }

    pub(super) fn for_kind(&self, kind: Kind) -> Result<Arc<Searcher>> {
        let mut built = self.lock();
        let at = built
            .iter()
            .position(|known| known.0 == kind)
            .unwrap_or_else(|| {
                built.push((
                    kind,
                    self.build(kind)
                        .map(Arc::new)
                        .map_err(|error| format!("{error:#}")),
                ));
                built.len() - 1
            });
        built[at].1.clone().map_err(anyhow::Error::msg)
    }

    /// A pattern that came with others is left out where it does not suit; one that was named is an
    /// error.
    fn build(&self, kind: Kind) -> Result<Searcher> {
        self.check_any_suits(kind)?;
        let mut suited = Vec::with_capacity(self.patterns.len());
        for (place, pattern) in self.patterns.iter().enumerate() {
            match check_suits(pattern, kind) {
                Ok(()) => suited.push((place, pattern)),
                Err(error) if pattern.origin == Origin::Named => return Err(error),
                Err(_) => {}
            }
        }
        Searcher::new(&suited, kind, &self.settings)
    }

    pub(super) fn built(&self) -> Vec<Arc<Searcher>> {
        self.lock()
            .iter()
            .filter_map(|(_, searcher)| searcher.clone().ok())
            .collect()
    }

    /// Notes the patterns that some dictionary was built without.
    pub(super) fn note_left_out(&self, notes: &mut Notes) {
        let kinds: Vec<_> = self
            .lock()
            .iter()
            .filter(|built| built.1.is_ok())
            .map(|built| built.0)
            .collect();
        for pattern in self.patterns {
            if kinds
                .iter()
                .any(|&kind| pattern.cells.kind().join(kind).is_err())
            {
                notes.add(Note::UnlikePattern, &pattern.name);
            }
        }
    }

    fn lock(&self) -> MutexGuard<'_, Built> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn check_suits(pattern: &NamedPattern, kind: Kind) -> Result<()> {
    let joined = pattern.cells.kind().join(kind);
    joined
        .map(drop)
        .map_err(|error| anyhow!("cannot be searched for {}: {error}", pattern.name))
}
