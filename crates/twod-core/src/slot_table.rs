//! Where the static matcher keeps the pattern in each slot.

use std::ops::Range;

use csa_index::Packed;
use hashbrown::HashMap;

use crate::ids::{GroupId, Slot};

/// What many patterns have in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Shape {
    pub(crate) store: u32,
    pub(crate) height: u32,
    pub(crate) group: Option<GroupId>,
}

/// Each slot's shape, and the place of its first row among the names of its store.
#[derive(Clone, Debug, Default)]
pub(crate) struct SlotTable {
    shapes: Box<[Shape]>,
    /// The place, above `shape_bits` bits that number the shape. `None` if there is no slot.
    records: Option<Packed>,
    shape_bits: u32,
}

impl SlotTable {
    pub(crate) fn len(&self) -> usize {
        self.records.as_ref().map_or(0, Packed::len)
    }

    /// The pattern's shape, and where its rows lie among the names. Panics if there is none.
    #[inline(always)]
    pub(crate) fn get(&self, slot: Slot) -> (&Shape, Range<usize>) {
        let records = self.records.as_ref().filter(|all| slot.index() < all.len());
        let record = records.expect("the slot is in use").get_wide(slot.index());
        let shape = &self.shapes[(record & ((1 << self.shape_bits) - 1)) as usize];
        let first = (record >> self.shape_bits) as usize;
        (shape, first..first + shape.height as usize)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.shapes) + self.records.as_ref().map_or(0, Packed::heap_bytes)
    }
}

/// Takes the slots of a [`SlotTable`] in any order.
pub(crate) struct SlotTableBuilder {
    shapes: Vec<Shape>,
    numbers: HashMap<Shape, u32>,
    /// For each slot, the place of its first row and the number of its shape.
    records: Vec<(u32, u32)>,
}

impl SlotTableBuilder {
    pub(crate) fn new(slots: usize) -> Self {
        Self {
            shapes: Vec::new(),
            numbers: HashMap::new(),
            records: vec![(0, 0); slots],
        }
    }

    pub(crate) fn set(&mut self, slot: Slot, shape: Shape, first_row: usize) {
        let number = *self.numbers.entry(shape).or_insert_with(|| {
            self.shapes.push(shape);
            self.shapes.len() as u32 - 1
        });
        self.records[slot.index()] = (first_row as u32, number);
    }

    /// [`MAX_SIDES`](crate::MAX_SIDES) keeps both halves of a record within 28 bits.
    pub(crate) fn finish(self) -> SlotTable {
        let shape_bits = self.shapes.len().next_power_of_two().ilog2();
        let join = |&(first, shape): &(u32, u32)| u64::from(first) << shape_bits | u64::from(shape);
        SlotTable {
            records: (!self.records.is_empty())
                .then(|| Packed::from_values(self.records.iter().map(join))),
            shapes: self.shapes.into(),
            shape_bits,
        }
    }
}
