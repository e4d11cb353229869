//! The masks of stored patterns, at one bit for each cell.

use twod_core::Slot;
use twod_grid::{Grid, GridView};

use crate::{trim_end, vec_bytes};

/// The fixed cells of one pattern. Each row starts a new word, with its first cell in the lowest bit.
#[derive(Clone, Debug)]
pub(crate) struct Mask {
    words: Box<[u64]>,
    width: usize,
}

impl Mask {
    fn new(fixed: GridView<'_, bool>) -> Self {
        let pack = |cells: &[bool]| {
            cells
                .iter()
                .rfold(0, |word, &cell| word << 1 | u64::from(cell))
        };
        let mut words = Vec::with_capacity(fixed.width().div_ceil(64) * fixed.height());
        words.extend(fixed.rows().flat_map(|row| row.chunks(64)).map(pack));
        Self {
            words: words.into(),
            width: fixed.width(),
        }
    }

    /// The bits of row `y`, from column `x` to the end of the word that holds that column.
    #[inline(always)]
    pub(crate) fn bits_from(&self, x: usize, y: usize) -> u64 {
        self.words[y * self.width.div_ceil(64) + x / 64] >> (x % 64)
    }

    fn to_grid(&self) -> Grid<bool> {
        let height = self.words.len() / self.width.div_ceil(64);
        Grid::from_fn(self.width, height, |x, y| self.bits_from(x, y) & 1 == 1)
    }
}

/// The mask of each stored pattern that has one.
#[derive(Clone, Debug, Default)]
pub struct Masks {
    /// It ends at the last slot that has a mask.
    by_slot: Vec<Option<Mask>>,
}

impl Masks {
    /// Stores the mask of the pattern in `slot`. A mask that hides nothing is not kept. O(cells).
    pub fn insert(&mut self, slot: Slot, fixed: GridView<'_, bool>) {
        if fixed.rows().any(|row| row.contains(&false)) {
            self.by_slot
                .resize(self.by_slot.len().max(slot.index() + 1), None);
            self.by_slot[slot.index()] = Some(Mask::new(fixed));
        }
    }

    /// Drops the mask in `slot`, if there is one.
    pub fn remove(&mut self, slot: Slot) {
        if let Some(mask) = self.by_slot.get_mut(slot.index()) {
            *mask = None;
            trim_end(&mut self.by_slot, Option::is_none);
        }
    }

    /// A copy of the mask in `slot`, if there is one. O(cells).
    pub fn to_grid(&self, slot: Slot) -> Option<Grid<bool>> {
        self.get(slot).map(Mask::to_grid)
    }

    #[inline]
    pub(crate) fn get(&self, slot: Slot) -> Option<&Mask> {
        self.by_slot.get(slot.index())?.as_ref()
    }

    /// Gives back the room that was kept for more masks.
    pub fn shrink_to_fit(&mut self) {
        self.by_slot.shrink_to_fit();
    }

    /// The heap that the masks take. O(patterns).
    pub fn heap_bytes(&self) -> usize {
        let words = self
            .by_slot
            .iter()
            .flatten()
            .map(|mask| size_of_val(&*mask.words));
        vec_bytes(&self.by_slot) + words.sum::<usize>()
    }
}
