//! A permutation that can be inverted without a second copy.

use super::{Flags, Packed, Sorted};

/// Along each long cycle, one element in this many points back to the one before it of its kind.
const SHORTCUT_EVERY: usize = 8;

#[derive(Clone)]
pub(crate) struct Permutation {
    forward: Packed,
    shortcut_from: Sorted,
    shortcut_to: Packed,
}

impl Permutation {
    pub(crate) fn new(forward: &[u32]) -> Self {
        let mut seen = Flags::up_to(forward.len());
        let mut shortcuts: Vec<(u32, u32)> = Vec::with_capacity(forward.len() / SHORTCUT_EVERY);
        for first in 0..forward.len() as u32 {
            let (mut at, mut behind, mut steps) = (first, first, 0);
            while !seen.get(at as usize) {
                seen.set(at as usize);
                if steps == SHORTCUT_EVERY {
                    shortcuts.push((at, behind));
                    (behind, steps) = (at, 0);
                }
                at = forward[at as usize];
                steps += 1;
            }
            if behind != first {
                shortcuts.push((first, behind));
            }
        }
        shortcuts.sort_unstable();
        let targets: Vec<u32> = shortcuts.iter().map(|&(_, to)| to).collect();
        Self {
            forward: Packed::new(forward),
            shortcut_from: shortcuts.iter().map(|&(from, _)| from.into()).collect(),
            shortcut_to: Packed::new(&targets),
        }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> usize {
        self.forward.get(index)
    }

    /// The index that maps to `value`, after at most `SHORTCUT_EVERY + 1` moves along its cycle.
    pub(crate) fn invert(&self, value: usize) -> usize {
        let (mut at, mut jumped) = (value, false);
        loop {
            let next = self.get(at);
            if next == value {
                return at;
            }
            if !jumped && let Ok(shortcut) = self.shortcut_from.search(at as u64) {
                (at, jumped) = (self.shortcut_to.get(shortcut), true);
            } else {
                at = next;
            }
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.forward.heap_bytes() + self.shortcut_from.heap_bytes() + self.shortcut_to.heap_bytes()
    }
}
