//! Tables that grow and shrink with little slack, since the heap must stay near a static matcher's.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;
use std::ops::{Index, IndexMut};

use hashbrown::HashMap;

/// The heap that a vector holds, by capacity.
pub(crate) fn vec_bytes<V>(vector: &Vec<V>) -> usize {
    vector.capacity() * size_of::<V>()
}

/// Makes room for `more` items, growing by an eighth where a vector would double.
pub(crate) fn reserve<V>(vector: &mut Vec<V>, more: usize) {
    if vector.len() + more > vector.capacity() {
        vector.reserve_exact(more + vector.len() / 8);
    }
}

/// Makes room for one more entry. Left to itself, a map that removals have filled with tombstones may
/// double although it holds no more than before.
pub(crate) fn reserve_entry<K: Eq + Hash, V>(map: &mut HashMap<K, V>) {
    if map.len() == map.capacity() {
        let roomier = HashMap::with_capacity(map.len() + map.len() / 16 + 1);
        let entries = std::mem::replace(map, roomier);
        map.extend(entries);
    }
}

/// Gives back a map's room once it has much more than it needs. Amortised O(1) a removal.
pub(crate) fn trim_map<K: Eq + Hash, V>(map: &mut HashMap<K, V>) {
    if map.len() <= map.capacity() / 4 {
        map.shrink_to_fit();
    }
}

/// Sets the item at `index`, which is at most the length.
pub(crate) fn put<V>(vector: &mut Vec<V>, index: usize, item: V) {
    if index == vector.len() {
        reserve(vector, 1);
        vector.push(item);
    } else {
        vector[index] = item;
    }
}

/// Gives back a vector's room once over half of it is unused. Amortised O(1) a removal.
pub(crate) fn trim<V>(vector: &mut Vec<V>) {
    if vector.len() < vector.capacity() / 2 {
        vector.shrink_to(vector.len() + vector.len() / 8);
    }
}

/// Values under small numbers. The lowest free number is given first, so that the table can shrink
/// from its end. Indexing by a free number panics.
#[derive(Clone, Debug)]
pub(crate) struct Slab<V> {
    values: Vec<Option<V>>,
    /// The index of every hole in `values`. It may also hold stale indexes past the end.
    free: BinaryHeap<Reverse<u32>>,
    len: usize,
}

impl<V> Default for Slab<V> {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            free: BinaryHeap::new(),
            len: 0,
        }
    }
}

impl<V> Slab<V> {
    pub(crate) fn insert(&mut self, value: V) -> u32 {
        let number = match self.free.pop() {
            Some(Reverse(hole)) if (hole as usize) < self.values.len() => hole,
            _ => {
                self.free.clear();
                self.values.len() as u32
            }
        };
        put(&mut self.values, number as usize, Some(value));
        self.len += 1;
        number
    }

    pub(crate) fn remove(&mut self, number: usize) -> Option<V> {
        let value = self.values.get_mut(number)?.take()?;
        self.len -= 1;
        self.free.push(Reverse(number as u32));
        while self.values.pop_if(|value| value.is_none()).is_some() {}
        if self.values.len() < self.values.capacity() / 2 || self.len == 0 {
            self.values.shrink_to_fit();
            self.free
                .retain(|&Reverse(hole)| (hole as usize) < self.values.len());
            self.free.shrink_to_fit();
        }
        Some(value)
    }

    #[inline]
    pub(crate) fn get(&self, number: usize) -> Option<&V> {
        self.values.get(number)?.as_ref()
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &V> {
        self.values.iter().flatten()
    }

    /// Each value with its number.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (u32, &V)> {
        let numbered = (0..).zip(&self.values);
        numbered.filter_map(|(number, value)| Some((number, value.as_ref()?)))
    }

    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// One more than the largest number in use.
    pub(crate) fn bound(&self) -> usize {
        self.values.len()
    }

    /// Without any heap that the values own.
    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.values) + self.free.capacity() * size_of::<u32>()
    }
}

impl<V> Index<usize> for Slab<V> {
    type Output = V;

    #[inline]
    fn index(&self, number: usize) -> &V {
        self.get(number).expect("the number is in use")
    }
}

impl<V> IndexMut<usize> for Slab<V> {
    #[inline]
    fn index_mut(&mut self, number: usize) -> &mut V {
        self.values[number].as_mut().expect("the number is in use")
    }
}
