//! What each slot of a matcher stands for.
//!
//! A *form* is a pattern under one transform. Equal forms share a slot, so they are stored and
//! searched once. The slot is known by its first form in the order of the output, and the others are
//! its *duplicates*.

use std::collections::VecDeque;

use csa_index::Packed;
use hashbrown::HashMap;
use twod_approx::{Found, Matching};
use twod_core::Slot;
use twod_grid::{Match, PatternId, Region, Symbol, Transform};

use crate::builder::Builder;
use crate::pattern::Pattern;

/// The first form in a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Form {
    pub(crate) id: PatternId,
    pub(crate) transform: Transform,
    pub(crate) matching: Matching,
    pub(crate) width: u32,
    height: u32,
    /// The forms in the slot, this one included. 0 if the slot is vacant.
    pub(crate) count: u32,
}

impl Form {
    pub(crate) fn new<T: Symbol>(
        id: PatternId,
        transform: Transform,
        pattern: Pattern<'_, T>,
        options: &Builder,
    ) -> Self {
        Self {
            id,
            transform,
            matching: options.matching(pattern),
            width: pattern.cells.width() as u32,
            height: pattern.cells.height() as u32,
            count: 1,
        }
    }

    /// The match that was `found` in a part of the text whose corner is at `origin`.
    #[inline]
    pub(crate) fn at(self, origin: (usize, usize), found: Found) -> Match {
        let (x, y) = (origin.0 + found.x, origin.1 + found.y);
        let region = Region::new(x, y, self.width as usize, self.height as usize);
        let placed = Match::new(self.id, region)
            .with_transform(self.transform)
            .with_mismatches(found.mismatches)
            .with_difference(found.difference);
        found.score.map_or(placed, |score| placed.with_score(score))
    }
}

/// A later form in a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Duplicate {
    id: PatternId,
    transform: Transform,
    /// A removed one stays until half are, so that a removal moves nothing.
    is_removed: bool,
}

impl Duplicate {
    /// This form's match at the place of another form of its slot.
    #[inline]
    pub(crate) fn at(self, found: Match) -> Match {
        found.with_pattern(self.id).with_transform(self.transform)
    }
}

/// The forms of a dictionary, by slot.
#[derive(Debug, Default)]
pub(crate) struct FormTable {
    first: FirstForms,
    /// Only for slots with several forms, by ascending id. A pattern's forms differ from each other,
    /// so a slot has an id once.
    duplicates: HashMap<Slot, VecDeque<Duplicate>>,
    /// A bit for each slot that has ever had duplicates, up to the last such slot. It stays in the
    /// cache where the forms do not, which makes counting a page of glyphs 8% quicker.
    may_be_shared: Vec<u64>,
}

/// The first form of each slot.
#[derive(Debug)]
enum FirstForms {
    Plain(Vec<Form>),
    /// For slots that no longer change. Forms that differ only in their id share a template.
    Packed {
        templates: Box<[Form]>,
        template_of: Packed,
        ids: Packed,
    },
}

impl Default for FirstForms {
    fn default() -> Self {
        Self::Plain(Vec::new())
    }
}

impl FirstForms {
    fn packed(forms: &[Form]) -> Self {
        let (mut templates, mut numbers) = (Vec::new(), HashMap::new());
        let number = |form: &Form| {
            let (size, is_exact) = ((form.width, form.height), form.matching == Matching::Exact);
            let key = (size, form.count, form.transform, is_exact);
            *numbers.entry(key).or_insert_with(|| {
                templates.push(*form);
                templates.len() as u32 - 1
            })
        };
        Self::Packed {
            template_of: Packed::new(&forms.iter().map(number).collect::<Vec<_>>()),
            templates: templates.into(),
            ids: Packed::from_values(forms.iter().map(|form| form.id.as_u64())),
        }
    }

    fn changeable(&mut self) -> &mut Vec<Form> {
        match self {
            Self::Plain(forms) => forms,
            Self::Packed { .. } => unreachable!("only a static dictionary freezes its forms"),
        }
    }

    fn heap_bytes(&self) -> usize {
        match self {
            Self::Plain(forms) => forms.capacity() * size_of::<Form>(),
            Self::Packed {
                templates,
                template_of,
                ids,
            } => size_of_val(&**templates) + template_of.heap_bytes() + ids.heap_bytes(),
        }
    }
}

impl FormTable {
    /// The first form in a slot. O(1).
    #[inline]
    pub(crate) fn get(&self, slot: Slot) -> Form {
        match &self.first {
            FirstForms::Plain(forms) => forms[slot.index()],
            FirstForms::Packed {
                templates,
                template_of,
                ids,
            } => Form {
                id: PatternId::new(ids.get_wide(slot.index())),
                ..templates[template_of.get(slot.index())]
            },
        }
    }

    /// The number of slots, vacant ones included.
    pub(crate) fn len(&self) -> usize {
        match &self.first {
            FirstForms::Plain(forms) => forms.len(),
            FirstForms::Packed { ids, .. } => ids.len(),
        }
    }

    pub(crate) fn occupied(&self) -> impl Iterator<Item = (Slot, Form)> {
        let slots = (0..self.len() as u32).map(Slot::new);
        (slots.map(|slot| (slot, self.get(slot)))).filter(|(_, form)| form.count > 0)
    }

    /// The slots that have duplicates, in any order.
    pub(crate) fn shared(&self) -> impl Iterator<Item = Slot> {
        self.duplicates.keys().copied()
    }

    pub(crate) fn has_duplicates(&self) -> bool {
        !self.duplicates.is_empty()
    }

    /// The number of forms in an occupied slot.
    #[inline]
    pub(crate) fn count(&self, slot: Slot) -> u64 {
        match self.may_be_shared.get(slot.index() / 64) {
            Some(word) if word >> (slot.index() % 64) & 1 == 1 => self.get(slot).count.into(),
            _ => 1,
        }
    }

    /// The duplicates of a slot from position `from` on, in order, each with its position.
    #[inline]
    pub(crate) fn duplicates(
        &self,
        slot: Slot,
        from: usize,
    ) -> impl Iterator<Item = (usize, Duplicate)> {
        let all = self.duplicates.get(&slot).into_iter();
        all.flat_map(move |all| (from..).zip(all.range(from..).copied()))
            .filter(|(_, duplicate)| !duplicate.is_removed)
    }

    /// Puts a form in a slot, whose forms so far must have lower ids. Amortised O(1).
    pub(crate) fn insert(&mut self, slot: Slot, form: Form) {
        let forms = self.first.changeable();
        if forms.len() <= slot.index() {
            forms.resize(slot.index() + 1, Form { count: 0, ..form });
        }
        let first = &mut forms[slot.index()];
        if first.count == 0 {
            *first = form;
            return;
        }
        first.count += 1;
        let word = slot.index() / 64;
        self.may_be_shared
            .resize(self.may_be_shared.len().max(word + 1), 0);
        self.may_be_shared[word] |= 1 << (slot.index() % 64);
        self.duplicates
            .entry(slot)
            .or_default()
            .push_back(Duplicate {
                id: form.id,
                transform: form.transform,
                is_removed: false,
            });
    }

    /// Takes a pattern's form out of a slot that has it. Amortised O(log forms in the slot).
    pub(crate) fn remove(&mut self, slot: Slot, id: PatternId) {
        let first = &mut self.first.changeable()[slot.index()];
        first.count -= 1;
        let Some(duplicates) = self.duplicates.get_mut(&slot) else {
            return;
        };
        if first.id == id {
            let next = std::iter::from_fn(|| duplicates.pop_front()).find(|next| !next.is_removed);
            let next = next.expect("a slot is listed only while it has a duplicate");
            (first.id, first.transform) = (next.id, next.transform);
        } else {
            let at = duplicates.partition_point(|duplicate| duplicate.id < id);
            duplicates[at].is_removed = true;
        }
        let live = first.count as usize - 1;
        if live == 0 {
            self.duplicates.remove(&slot);
        } else if duplicates.len() > 2 * live || duplicates.capacity() > 4 * live {
            duplicates.retain(|duplicate| !duplicate.is_removed);
            duplicates.shrink_to_fit();
        }
    }

    /// Each form of an occupied slot on its own, by ascending id.
    pub(crate) fn all_in(&self, slot: Slot) -> Vec<Form> {
        let first = Form {
            count: 1,
            ..self.get(slot)
        };
        let duplicates = self.duplicates(slot, 0);
        let later = duplicates.map(|(_, Duplicate { id, transform, .. })| Form {
            id,
            transform,
            ..first
        });
        std::iter::once(first).chain(later).collect()
    }

    /// Drops the vacant slots at the end, and returns the number of slots that are left. Amortised O(1).
    pub(crate) fn trim(&mut self) -> usize {
        let forms = self.first.changeable();
        while forms.pop_if(|form| form.count == 0).is_some() {}
        if forms.len() < forms.capacity() / 2 {
            forms.shrink_to(forms.len() + forms.len() / 4);
        }
        if self.duplicates.len() < self.duplicates.capacity() / 4 {
            self.duplicates.shrink_to_fit();
        }
        forms.len()
    }

    /// Packs the table, which can then no longer change.
    pub(crate) fn freeze(&mut self) {
        self.first = FirstForms::packed(self.first.changeable());
        self.duplicates
            .values_mut()
            .for_each(VecDeque::shrink_to_fit);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let duplicates: usize = self.duplicates.values().map(VecDeque::capacity).sum();
        self.first.heap_bytes()
            + self.duplicates.allocation_size()
            + self.may_be_shared.capacity() * size_of::<u64>()
            + duplicates * size_of::<Duplicate>()
    }
}
