//! The search for similar things, behind the same calls as the index of cells.

use std::borrow::Cow;
use std::ops::Range;

use twod::{Grid, Match, PatternId, Region, Transform};
use twod_approx::similar::{Context, Scan, Similar};
use twod_core::{Slot, interrupt};
use twod_io::{Alpha, Kind, Page, Raster};

use super::fit::Fitted;
use super::matcher::{FillRow, Matcher, Scope, State, TakeMatches};
use super::steps::Steps;
use crate::error::Result;
use crate::patterns::{Masked, Pattern};
use crate::rules::Rules;

const ALPHA_BITS: u32 = 0xff << 24;

/// A pattern has one form for each factor, and one slot for each transform.
pub(super) struct SimilarIndex {
    similar: Similar,
    factors: Vec<f32>,
    transforms: &'static [Transform],
    /// The patterns that were ever given.
    patterns: usize,
}

#[derive(Debug, Default)]
pub(crate) struct SimilarState {
    scan: Scan,
    row: Vec<u32>,
    /// The part of the input to search, clipped to its width.
    region: Option<Region>,
    rows_taken: usize,
}

/// A pattern's pixels in 8-bit colour. They keep their alpha, which is 0 where a wildcard is.
pub(super) fn shape(pattern: &Pattern, rules: &Rules) -> Result<Fitted<'static>> {
    let masked = pattern.masked(pattern.cells(), Alpha::Ignore, rules);
    let to_rgba8 = |cells: Cow<'_, Raster>, grey: bool| -> Result<Grid<u32>> {
        let steps = Steps::from(cells.kind()).brightness_if(grey).rgba8();
        Ok(steps.apply(cells)?.into_owned().into_grid())
    };
    let own = to_rgba8(pattern.cells().to_raster(), false)?;
    let colours = to_rgba8(masked.cells, rules.grey)?;
    let pixels = Grid::from_fn(own.width(), own.height(), |x, y| {
        let alpha = match &masked.fixed {
            Some(fixed) if !fixed.row(y)[x] => 0,
            _ if rules.alpha == Alpha::Ignore => ALPHA_BITS,
            _ => own.row(y)[x] & ALPHA_BITS,
        };
        colours.row(y)[x] & !ALPHA_BITS | alpha
    });
    let cells = Cow::Owned(Raster::new(Kind::Rgba8, pixels));
    Ok(Masked { cells, fixed: None }.into())
}

/// Whether any pixel of the pattern shows. Cells that are not pixels are refused later, by their kind.
pub(crate) fn has_shape(pattern: &Pattern, rules: &Rules) -> bool {
    pattern.kind().as_pixels().is_none()
        || shape(pattern, rules)
            .is_ok_and(|shape| !shape.cells().to_raster().is_fully_transparent())
}

/// The most bytes that building the index takes, for patterns of these areas that are opaque or not.
pub(super) fn build_memory(
    patterns: impl Iterator<Item = (usize, bool)>,
    factors: &[f32],
    rules: &Rules,
) -> u64 {
    let mut shapes: u64 = 0;
    let slots = patterns.flat_map(|(pixels, is_opaque)| {
        shapes = shapes.saturating_add((pixels * size_of::<u32>()) as u64);
        let is_opaque = is_opaque && rules.wildcards.is_empty();
        std::iter::repeat_n((pixels, is_opaque), rules.symmetries.transforms().len())
    });
    Similar::build_bytes(factors, slots).saturating_add(shapes)
}

impl SimilarIndex {
    pub(super) fn new(factors: &[f32], rules: &Rules) -> Self {
        let transforms = rules.symmetries.transforms();
        Self {
            similar: Similar::new(factors).with_groups_of(transforms.len()),
            factors: factors.to_vec(),
            transforms,
            patterns: 0,
        }
    }

    fn slot(&self, pattern: usize, transform: usize) -> Slot {
        Slot::new((pattern * self.transforms.len() + transform) as u32)
    }
}

impl Matcher for SimilarIndex {
    fn start(&self, state: &mut State, scope: Scope, width: usize) {
        let (state, region) = (&mut state.similar, scope.region.clipped(width, usize::MAX));
        state.row.resize(width, 0);
        (state.region, state.rows_taken) = (Some(region), 0);
        (state.scan).start(&self.similar, region.width(), scope.parallel);
        state.scan.skip_to_row(scope.first_row);
    }

    fn push(&self, state: &mut State, fill: FillRow<'_>) -> Result<bool> {
        let state = &mut state.similar;
        fill(bytemuck::cast_slice_mut(&mut state.row))?;
        let y = state.rows_taken;
        state.rows_taken += 1;
        let has_row = |part: &Region| part.width() > 0 && (part.y()..part.bottom()).contains(&y);
        if let Some(region) = state.region.filter(has_row) {
            (state.scan).push_row(&self.similar, &state.row[region.x()..region.right()]);
        }
        Ok(true)
    }

    fn finish(&self, state: &mut State) {
        state.similar.scan.finish(&self.similar);
    }

    fn read(&self, state: &mut State, scope: Scope, out: &mut Vec<Match>, most: usize) {
        let hits = std::iter::from_fn(|| state.similar.scan.pop());
        out.extend(hits.take(most).map(|hit| {
            let (slot, transforms) = (hit.slot.index(), self.transforms.len());
            let factor = self.factors.partition_point(|&factor| factor < hit.scale);
            let form = PatternId::new((slot / transforms * self.factors.len() + factor) as u64);
            let y = hit.y.saturating_sub(scope.first_row);
            Match::new(form, Region::new(hit.x, y, hit.width, hit.height))
                .with_transform(self.transforms[slot % transforms])
                .with_score(hit.score)
                .moved_by(scope.region.x(), scope.region.y())
        }));
    }

    fn count(&self, state: &mut State, _scope: Scope) -> u64 {
        std::iter::from_fn(|| state.similar.scan.pop()).count() as u64
    }

    fn search_compressed(&self, _: Page<'_>, _: Scope, _: TakeMatches<'_>) -> Result<()> {
        unreachable!("the rows of a compressed page are pushed")
    }

    fn drops_overlaps(&self) -> bool {
        false
    }

    fn context(&self) -> Option<Context> {
        Some(self.similar.context())
    }

    fn band_bytes(&self, (width, _): (usize, usize), _tallest: usize) -> u64 {
        self.similar.band_bytes(width)
    }

    fn insert(&mut self, shapes: &[Fitted<'_>]) -> bool {
        for shape in shapes.iter().take_while(|_| !interrupt::is_requested()) {
            let mut distinct: Vec<Grid<u32>> = Vec::new();
            for (place, transform) in self.transforms.iter().enumerate() {
                let pixels = transform.apply(shape.cells().view());
                if !distinct.contains(&pixels) {
                    (self.similar).insert(self.slot(self.patterns, place), pixels.view());
                    distinct.push(pixels);
                }
            }
            self.patterns += 1;
        }
        !interrupt::is_requested()
    }

    fn remove(&mut self, forms: Range<usize>) -> bool {
        for transform in 0..self.transforms.len() {
            let slot = self.slot(forms.start / self.factors.len(), transform);
            self.similar.remove(slot);
        }
        true
    }

    fn heap_bytes(&self) -> usize {
        self.similar.heap_bytes()
    }

    fn cases(&self) -> [usize; 3] {
        [0; 3]
    }
}
