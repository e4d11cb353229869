//! One index for each kind of input, built when it is first needed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use twod::PatternId;
use twod_io::Kind;

use super::{Engine, Plan};
use crate::dictionary::{ImageDictionary, Statistics};
use crate::error::{Error, Result};
use crate::limits::MemoryLimit;
use crate::patterns::Pattern;
use crate::rules::Rules;

/// The kind of input, and whether the index finds only each pattern's highest score.
type Key = (Kind, bool);
/// A failure is kept too, so that each input of its kind repeats it at no cost.
type Built = Vec<(Key, Result<Arc<Engine>>)>;

#[derive(Default)]
pub(crate) struct Engines {
    built: Mutex<Built>,
    /// Whether the patterns have changed since a search, so that an index should be able to follow.
    can_change: bool,
}

impl Engines {
    pub(crate) fn get(
        &self,
        dictionary: &ImageDictionary,
        kind: Kind,
        best: bool,
    ) -> Result<Arc<Engine>> {
        // Without scores, or among similar things, the best match is chosen from all of them.
        let best = best && dictionary.rules.has_scores(best) && !dictionary.rules.similar;
        let mut built = self.lock();
        if let Some((_, engine)) = built.iter().find(|known| known.0 == (kind, best)) {
            return engine.clone();
        }
        let plan = Plan::new(dictionary, kind, best);
        let engine = Engine::build(dictionary, plan, self.can_change).map(Arc::new);
        // An interrupted build may lack patterns, so it is not kept.
        Error::check_interrupt()?;
        built.push(((kind, best), engine.clone()));
        engine
    }

    pub(crate) fn insert(
        &mut self,
        id: PatternId,
        pattern: &Pattern,
        rules: &Rules,
        limit: MemoryLimit,
    ) {
        self.change(|engine| engine.insert(id, pattern, rules, limit));
    }

    pub(crate) fn remove(&mut self, id: PatternId, pattern: &Pattern, rules: &Rules) {
        self.change(|engine| engine.remove(id, pattern, rules));
    }

    /// Keeps the indexes that `change` succeeds with. The others are built again when they are needed.
    fn change(&mut self, mut change: impl FnMut(&mut Engine) -> bool) {
        let built = self.built.get_mut().unwrap_or_else(PoisonError::into_inner);
        self.can_change |= !built.is_empty();
        built.retain_mut(|(_, engine)| {
            let engine = engine.as_mut().ok().and_then(Arc::get_mut);
            engine.is_some_and(&mut change)
        });
    }

    pub(crate) fn statistics(&self) -> Statistics {
        let mut sums = Statistics::default();
        for engine in self.lock().iter().flat_map(|(_, engine)| engine) {
            sums.build_time += engine.build_time;
            sums.index_bytes += engine.matcher.heap_bytes();
            // Each index has the same patterns, so the fullest speaks for them all.
            let cases = engine.matcher.cases();
            if cases.iter().sum::<usize>() >= sums.cases.iter().sum() {
                sums.cases = cases;
            }
        }
        sums
    }

    fn lock(&self) -> MutexGuard<'_, Built> {
        self.built.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
