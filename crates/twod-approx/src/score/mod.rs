//! Search by zero-mean normalised correlation.
//!
//! The text is cut into tiles. In each tile, a pattern takes the cheapest of three paths: a prefilter
//! discards places and the rest are verified, or every place is verified, or an FFT correlates them
//! all. Each path ends in the same integer sums, so a place's score never depends on the path.
//! Cells wider than 16 bits a channel are compared directly, place by place.

mod buffer;
mod cells;
mod exact;
mod fft;
mod integrals;
mod numbers;
mod pixels;
mod prefilter;
mod report;
mod search;
mod sketch;
mod template;
mod tiling;
mod verify;

use std::collections::{BTreeMap, HashMap};
use std::marker::PhantomData;

use fearless_simd::Level;
use twod_core::Slot;
use twod_grid::{GridView, Symbol};

use crate::Channels;
use cells::Cells;
use numbers::NumberTemplate;
use pixels::PixelFormat;
use report::{Goal, Report};
pub use search::{PathCounts, Scratch};
use template::Template;
use tiling::SizeClass;
pub use tiling::transform_bytes;

/// Orders patterns so that those which can share tiles, and then window sums, are neighbours.
type SearchOrder = (SizeClass, usize, usize, Slot);

/// Patterns that are searched by their correlation with each window of a text.
#[derive(Clone, Debug)]
pub struct Scorer<T> {
    engine: Engine,
    cell: PhantomData<fn(T)>,
}

impl<T: Symbol> Scorer<T> {
    /// A scorer with no patterns, which reports scores of at least `threshold`. With `best_only`, a
    /// search reports only each pattern's highest score, at the first such place in row order.
    pub fn new(channels: Channels, threshold: f32, best_only: bool) -> Self {
        let engine = Engine {
            channels,
            format: PixelFormat::of(channels, size_of::<T>()),
            goal: Goal {
                threshold,
                best_only,
            },
            level: Level::new(),
            order: HashMap::new(),
            pixels: BTreeMap::new(),
            numbers: BTreeMap::new(),
        };
        Self {
            engine,
            cell: PhantomData,
        }
    }

    /// Uses the given vector instructions in place of the widest. All give the same results.
    pub fn with_level(mut self, level: Level) -> Self {
        self.engine.level = level;
        self
    }

    /// Puts a pattern that is not [flat](is_flat) in `slot`. Only the cells that `fixed` marks count.
    pub fn insert(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
    ) {
        self.engine.insert(slot, Cells::new(cells), fixed);
    }

    /// Removes the pattern in `slot`, if there is one.
    pub fn remove(&mut self, slot: Slot) {
        self.engine.remove(slot);
    }

    /// The heap memory that the patterns take.
    pub fn heap_bytes(&self) -> usize {
        self.engine.heap_bytes()
    }

    /// Reports, in no set order, the slot, column, row and score of each place that lies wholly inside
    /// `text` and starts in its first `start_rows` rows. A window that is flat, or holds a NaN or an
    /// infinity, scores 0.
    pub fn search(
        &self,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Slot, usize, usize, f32),
    ) {
        self.engine
            .search(Cells::new(text), start_rows, scratch, found);
    }
}

/// Whether each channel has one value over the fixed cells, so that correlation is not defined.
pub fn is_flat<T: Symbol>(
    channels: Channels,
    cells: GridView<'_, T>,
    fixed: Option<GridView<'_, bool>>,
) -> bool {
    let compared = |cell: T| match channels {
        Channels::Rgb => cell.to_u64() & ((1 << (6 * size_of::<T>())) - 1),
        Channels::Float if f64::from_bits(cell.to_u64()) == 0.0 => 0,
        _ => cell.to_u64(),
    };
    let mut values = (0..cells.height())
        .flat_map(|y| (0..cells.width()).map(move |x| (x, y)))
        .filter(|&(x, y)| fixed.is_none_or(|fixed| fixed.row(y)[x]))
        .map(|(x, y)| compared(cells.row(y)[x]));
    values
        .next()
        .is_none_or(|first| values.all(|value| value == first))
}

/// The part of a [`Scorer`] that is compiled once for all types of cell.
#[derive(Clone, Debug)]
struct Engine {
    channels: Channels,
    /// `None` if the cells are numbers and not pixels.
    format: Option<PixelFormat>,
    goal: Goal,
    level: Level,
    order: HashMap<Slot, SearchOrder>,
    pixels: BTreeMap<SearchOrder, Template>,
    numbers: BTreeMap<Slot, NumberTemplate>,
}

impl Engine {
    fn insert(&mut self, slot: Slot, cells: Cells<'_>, fixed: Option<GridView<'_, bool>>) {
        self.remove(slot);
        if let Some(format) = self.format {
            let order = (
                SizeClass::of(cells.width, cells.height),
                cells.width,
                cells.height,
                slot,
            );
            self.order.insert(slot, order);
            self.pixels
                .insert(order, Template::new(self.level, format, cells, fixed));
        } else {
            self.numbers
                .insert(slot, NumberTemplate::new(self.channels, cells, fixed));
        }
    }

    fn remove(&mut self, slot: Slot) {
        if let Some(order) = self.order.remove(&slot) {
            self.pixels.remove(&order);
        }
        self.numbers.remove(&slot);
    }

    fn heap_bytes(&self) -> usize {
        let pixels = self
            .pixels
            .values()
            .map(|template| size_of::<(SearchOrder, Template)>() + template.heap_bytes());
        let numbers = self
            .numbers
            .values()
            .map(|template| size_of::<(Slot, NumberTemplate)>() + template.heap_bytes());
        self.order.capacity() * size_of::<(Slot, SearchOrder)>()
            + pixels.chain(numbers).sum::<usize>()
    }

    fn search(
        &self,
        text: Cells<'_>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Slot, usize, usize, f32),
    ) {
        if start_rows == 0 {
            return;
        }
        for (&slot, template) in &self.numbers {
            let mut report = Report::new(slot, self.goal);
            template.search(text, start_rows, &mut report, found);
            report.finish(found);
        }
        let mut patterns: Vec<_> = (self.pixels.iter())
            .filter(|(_, template)| template.width <= text.width && template.height <= text.height)
            .map(|(&(.., slot), template)| {
                search::Pattern::new(template, Report::new(slot, self.goal))
            })
            .collect();
        for class in patterns.chunk_by_mut(|a, b| a.class() == b.class()) {
            scratch.search(self.level, class, text, start_rows, found);
        }
    }
}
