//! One dictionary for each kind of cell among the inputs, built when it is first needed.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Result, anyhow};
use twod_io::Kind;

use super::searcher::Searcher;
use crate::limits::{MemoryLimit, PastMemoryLimit};
use crate::notes::{Note, Notes};
use crate::patterns::NamedPattern;
use crate::settings::Settings;
use crate::walk::Origin;

type Built = Vec<(Kind, Result<Arc<Searcher>, Failure>)>;

/// Why a dictionary was not built, in a form that every input of its kind can repeat.
#[derive(Clone)]
enum Failure {
    Memory(PastMemoryLimit),
    Other(String),
}

impl Failure {
    fn of(error: anyhow::Error) -> Self {
        error
            .downcast()
            .map_or_else(|other| Self::Other(format!("{other:#}")), Self::Memory)
    }

    fn into_error(self) -> anyhow::Error {
        match self {
            Self::Memory(refusal) => refusal.into(),
            Self::Other(message) => anyhow!(message),
        }
    }
}

pub(super) struct Dictionaries<'p> {
    patterns: &'p [NamedPattern],
    settings: Settings,
    limit: MemoryLimit,
    /// The kinds that the patterns have.
    kinds: HashSet<Kind>,
    built: Mutex<Built>,
}

impl<'p> Dictionaries<'p> {
    pub(super) fn new(
        patterns: &'p [NamedPattern],
        settings: Settings,
        limit: MemoryLimit,
    ) -> Self {
        Self {
            patterns,
            settings,
            kinds: patterns
                .iter()
                .map(|pattern| pattern.cells.kind())
                .collect(),
            limit,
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

    pub(super) fn for_kind(&self, kind: Kind) -> Result<Arc<Searcher>> {
        let mut built = self.lock();
        let at = built
            .iter()
            .position(|known| known.0 == kind)
            .unwrap_or_else(|| {
                built.push((kind, self.build(kind).map(Arc::new).map_err(Failure::of)));
                built.len() - 1
            });
        built[at].1.clone().map_err(Failure::into_error)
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
        let areas = suited.iter().map(|(_, pattern)| pattern.area());
        let forms = self.settings.symmetries.transforms().len();
        self.limit
            .check_building(areas, forms, kind.cell_bytes(), self.settings.profile)?;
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
