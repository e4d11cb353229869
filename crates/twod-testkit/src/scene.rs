//! A text and a dictionary that quickcheck can generate and shrink.

use std::collections::BTreeSet;

use fastrand::Rng;
use quickcheck::{Arbitrary, Gen};
use twod_grid::{Grid, Symbol};

use crate::generate::{Case, mask};
use crate::shrink::{removals, simpler_grids, smaller_grids};

/// A source for the generators of this crate, seeded from quickcheck's.
pub fn rng_from(source: &mut Gen) -> Rng {
    // Drawn as bytes, because quickcheck makes one `u64` in ten 0, 1 or the maximum.
    Rng::with_seed(u64::from_le_bytes(Arbitrary::arbitrary(source)))
}

/// A pattern with its mask.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MaskedGrid<T> {
    /// The cells, those under wildcards included.
    pub cells: Grid<T>,
    /// `false` at each wildcard. At least one cell is `true`.
    pub fixed: Grid<bool>,
}

impl<T: Symbol> MaskedGrid<T> {
    /// The mask, if it has any wildcard.
    pub fn mask(&self) -> Option<&Grid<bool>> {
        self.fixed.cells().contains(&false).then_some(&self.fixed)
    }

    fn smaller(&self) -> impl Iterator<Item = Self> + use<T> {
        // Grids of one size are cut in the same order, so the mask stays aligned.
        let pairs = smaller_grids(self.cells.clone()).zip(smaller_grids(self.fixed.clone()));
        pairs
            .filter(|(_, fixed)| fixed.cells().contains(&true))
            .map(|(cells, fixed)| Self { cells, fixed })
    }

    fn simpler(&self) -> impl Iterator<Item = Self> + use<T> {
        let Self { cells, fixed } = self.clone();
        let fewer_wildcards = simpler_grids(self.fixed.clone(), |_| true).map(move |fixed| Self {
            cells: cells.clone(),
            fixed,
        });
        let more_zeros =
            simpler_grids(self.cells.clone(), |_| T::default()).map(move |cells| Self {
                cells,
                fixed: fixed.clone(),
            });
        fewer_wildcards.chain(more_zeros)
    }
}

/// A [`Case`] whose patterns may have wildcards. The size of the [`Gen`] is the text's longest side.
///
/// Shrinking drops patterns, then rows and columns, and then simplifies the cells that are left.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scene<T> {
    /// At least one. Half of all scenes have no wildcard.
    pub patterns: Vec<MaskedGrid<T>>,
    /// The text.
    pub text: Grid<T>,
}

impl<T: Symbol> Scene<T> {
    fn with_fewer_patterns(self) -> impl Iterator<Item = Self> {
        removals(self.patterns.len()).map(move |range| {
            let mut scene = self.clone();
            scene.patterns.drain(range);
            scene
        })
    }

    fn with_each_text(self, texts: impl Iterator<Item = Grid<T>>) -> impl Iterator<Item = Self> {
        texts.map(move |text| Self {
            patterns: self.patterns.clone(),
            text,
        })
    }

    /// The scene with one pattern replaced by one of its `versions`.
    fn with_each_pattern<I: Iterator<Item = MaskedGrid<T>>>(
        self,
        versions: fn(&MaskedGrid<T>) -> I,
    ) -> impl Iterator<Item = Self> {
        (0..self.patterns.len()).flat_map(move |index| {
            let scene = self.clone();
            versions(&self.patterns[index]).map(move |pattern| {
                let mut scene = scene.clone();
                scene.patterns[index] = pattern;
                scene
            })
        })
    }

    /// The scene with one value lowered to 0, 1 or 2 in every grid at once, which keeps the matches.
    fn with_lower_values(self) -> impl Iterator<Item = Self> {
        let grids = self.patterns.iter().map(|pattern| &pattern.cells);
        let cells = grids.chain([&self.text]).flat_map(Grid::cells);
        let values: BTreeSet<u64> = cells.map(|cell| cell.to_u64()).collect();
        let changes =
            (values.into_iter()).flat_map(|old| (0..old.min(3)).map(move |new| (old, new)));
        changes.map(move |(old, new)| {
            let (old, new) = (T::from_low_bits(old), T::from_low_bits(new));
            let lower =
                |grid: &Grid<T>| grid.view().map(|cell| if cell == old { new } else { cell });
            let patterns = self.patterns.iter().map(|pattern| MaskedGrid {
                cells: lower(&pattern.cells),
                fixed: pattern.fixed.clone(),
            });
            Self {
                patterns: patterns.collect(),
                text: lower(&self.text),
            }
        })
    }
}

impl<T: Symbol> Arbitrary for Scene<T> {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut rng_from(source);
        let Case { patterns, text } = Case::random(rng.u64(..), source.size());
        let has_masks = rng.bool();
        let with_mask = |cells: Grid<T>| {
            let fixed = if has_masks && rng.bool() {
                mask(rng, cells.width(), cells.height())
            } else {
                cells.view().map(|_| true)
            };
            MaskedGrid { cells, fixed }
        };
        let patterns = patterns.into_iter().map(with_mask).collect();
        Self { patterns, text }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let smaller_texts = smaller_grids(self.text.clone());
        let simpler_texts = simpler_grids(self.text.clone(), |_| T::default());
        Box::new(
            (self.clone().with_fewer_patterns())
                .chain(self.clone().with_each_text(smaller_texts))
                .chain(self.clone().with_each_pattern(MaskedGrid::smaller))
                .chain(self.clone().with_lower_values())
                .chain(self.clone().with_each_pattern(MaskedGrid::simpler))
                .chain(self.clone().with_each_text(simpler_texts)),
        )
    }
}

#[cfg(test)]
mod tests {
    use quickcheck::QuickCheck;

    use super::*;
    use crate::brute_force;

    /// A false claim, whose smallest counterexamples have two cells.
    fn only_flat_patterns_occur(scene: Scene<u32>) -> bool {
        scene.patterns.into_iter().all(|MaskedGrid { cells, .. }| {
            cells.cells().iter().all(|&cell| cell == cells.row(0)[0])
                || brute_force(&[cells], scene.text.view()).is_empty()
        })
    }

    #[test]
    fn a_failure_shrinks_to_a_minimal_scene() {
        let minimal = [[0u32, 1], [1, 0]].into_iter().flat_map(|cells| {
            [(2, 1), (1, 2)].map(|(width, height)| {
                let text = Grid::new(cells.to_vec(), width, height).unwrap();
                let (cells, fixed) = (text.clone(), text.view().map(|_| true));
                let patterns = vec![MaskedGrid { cells, fixed }];
                format!("{:?}", Scene { patterns, text })
            })
        });
        let minimal: Vec<_> = minimal.collect();
        for seed in 0..30 {
            let mut runner = QuickCheck::new().rng(Gen::from_size_and_seed(30, seed));
            let failure = runner.quicktest(only_flat_patterns_occur as fn(_) -> _);
            let report = format!("{:?}", failure.unwrap_err());
            assert!(
                minimal.iter().any(|scene| report.contains(scene)),
                "{report}"
            );
        }
    }

    #[test]
    fn the_seed_decides_the_scene() {
        let scene = |seed| Scene::<u8>::arbitrary(&mut Gen::from_size_and_seed(30, seed));
        assert_eq!(scene(1), scene(1));
        assert_ne!(scene(1), scene(2));
    }
}
