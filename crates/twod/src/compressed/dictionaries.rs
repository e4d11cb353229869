//! A dictionary's patterns as runs and as LZ78 phrases, made on first use.

use std::sync::OnceLock;

use twod_compressed::{Lz78Dictionary, Lz78Grid, RunDictionary, RunGrid};
use twod_core::scan::anchor_row;
use twod_core::{Profile, Slot};
use twod_grid::{Grid, Symbol};

use crate::builder::Engine;
use crate::index::Searchable;

/// A dictionary whose pattern `i` is that of slot `slots[i]`, or `None` if rows must be decoded.
type Lazy<D> = OnceLock<Option<Box<(D, Box<[Slot]>)>>>;

/// Must be replaced by the default whenever the patterns change.
#[derive(Debug, Default)]
pub(crate) struct CompressedDictionaries<T: Symbol> {
    runs: Lazy<RunDictionary<T>>,
    lz78: Lazy<Lz78Dictionary<T>>,
}

impl<T: Symbol> CompressedDictionaries<T> {
    pub(super) fn runs(
        &self,
        index: &dyn Searchable<T>,
    ) -> Option<&(RunDictionary<T>, Box<[Slot]>)> {
        let build = || {
            let slots = index.exact_slots()?;
            let patterns = compress(index, &slots, |cells| RunGrid::from_view(cells.view()).ok())?;
            let dictionary = RunDictionary::new(patterns).ok()?;
            let is_linear = index.options().engine == Engine::Linear;
            let dictionary = if is_linear {
                dictionary.into_linear()
            } else {
                dictionary
            };
            Some(Box::new((dictionary, slots.into())))
        };
        self.runs.get_or_init(build).as_deref()
    }

    pub(super) fn lz78(
        &self,
        index: &dyn Searchable<T>,
    ) -> Option<&(Lz78Dictionary<T>, Box<[Slot]>)> {
        let build = || {
            let slots = index.exact_slots()?;
            // In place, the text is decoded again for each width.
            let width = |slot: Slot| index.forms().get(slot).width;
            let has_one_width = slots.iter().all(|&slot| width(slot) == width(slots[0]));
            if !has_one_width && index.options().profile != Profile::Small {
                return None;
            }
            let if_case_one = |cells: Grid<T>| match anchor_row(cells.view()) {
                Some(_) => None,
                None => Lz78Grid::from_view(cells.view()).ok(),
            };
            let patterns = compress(index, &slots, if_case_one)?;
            Some(Box::new((
                Lz78Dictionary::new(patterns).ok()?,
                slots.into(),
            )))
        };
        self.lz78.get_or_init(build).as_deref()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        fn bytes<D>(lazy: &Lazy<D>, own: impl Fn(&D) -> usize) -> usize {
            let built = lazy.get().and_then(Option::as_deref);
            built.map_or(0, |built| {
                size_of_val(built) + own(&built.0) + size_of_val(&*built.1)
            })
        }
        bytes(&self.runs, RunDictionary::heap_bytes) + bytes(&self.lz78, Lz78Dictionary::heap_bytes)
    }
}

/// Reads the patterns back one at a time. Stops at the first that `encode` does not take.
fn compress<T: Symbol, G>(
    index: &dyn Searchable<T>,
    slots: &[Slot],
    encode: impl Fn(Grid<T>) -> Option<G>,
) -> Option<Vec<G>> {
    slots
        .iter()
        .map(|&slot| encode(index.pattern(slot)))
        .collect()
}
