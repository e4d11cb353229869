//! Search by zero-mean normalised correlation.

use std::marker::PhantomData;

use twod_core::Slot;
use twod_grid::{GridView, Symbol};

use crate::Channels;

/// Working memory of a search. It may serve any number of scorers, one call at a time.
#[derive(Debug, Default)]
pub struct Scratch {
    window: Vec<u64>,
}

#[derive(Clone, Debug)]
struct Template {
    width: usize,
    height: usize,
    /// The column and row of each fixed cell.
    places: Vec<(usize, usize)>,
    cells: Vec<u64>,
}

/// Patterns that are searched by their correlation with each window of a text.
#[derive(Clone, Debug)]
pub struct Scorer<T> {
    channels: Channels,
    threshold: f32,
    best_only: bool,
    templates: Vec<(Slot, Template)>,
    cell: PhantomData<fn(T)>,
}

impl<T: Symbol> Scorer<T> {
    /// A scorer with no patterns, which reports scores of at least `threshold`.
    pub fn new(channels: Channels, threshold: f32, best_only: bool) -> Self {
        Self {
            channels,
            threshold,
            best_only,
            templates: Vec::new(),
            cell: PhantomData,
        }
    }

    /// Adds a pattern that is not flat. Only the cells that `fixed` marks count.
    pub fn insert(
        &mut self,
        slot: Slot,
        cells: GridView<'_, T>,
        fixed: Option<GridView<'_, bool>>,
    ) {
        let (width, height) = (cells.width(), cells.height());
        let places: Vec<_> = (0..height)
            .flat_map(|y| (0..width).map(move |x| (x, y)))
            .filter(|&(x, y)| fixed.is_none_or(|fixed| fixed.row(y)[x]))
            .collect();
        let cells = places
            .iter()
            .map(|&(x, y)| cells.row(y)[x].to_u64())
            .collect();
        self.templates.push((
            slot,
            Template {
                width,
                height,
                places,
                cells,
            },
        ));
    }

    /// Removes the pattern in `slot`, if there is one.
    pub fn remove(&mut self, slot: Slot) {
        self.templates.retain(|(held, _)| *held != slot);
    }

    /// The heap memory that the patterns take.
    pub fn heap_bytes(&self) -> usize {
        self.templates
            .iter()
            .map(|(_, template)| 24 * template.cells.len())
            .sum()
    }

    /// Reports the slot, column, row and score of each place that starts in the first `start_rows` rows.
    pub fn search(
        &self,
        text: GridView<'_, T>,
        start_rows: usize,
        scratch: &mut Scratch,
        found: &mut dyn FnMut(Slot, usize, usize, f32),
    ) {
        for (slot, template) in &self.templates {
            let mut best: Option<(usize, usize, f32)> = None;
            for y in 0..(text.height() + 1)
                .saturating_sub(template.height)
                .min(start_rows)
            {
                for x in 0..(text.width() + 1).saturating_sub(template.width) {
                    let cells = template
                        .places
                        .iter()
                        .map(|&(dx, dy)| text.row(y + dy)[x + dx].to_u64());
                    scratch.window.clear();
                    scratch.window.extend(cells);
                    let score = correlation::<T>(self.channels, &template.cells, &scratch.window);
                    if score < self.threshold {
                        continue;
                    }
                    if !self.best_only {
                        found(*slot, x, y, score);
                    } else if best.is_none_or(|(_, _, best)| score > best) {
                        best = Some((x, y, score));
                    }
                }
            }
            if let Some((x, y, score)) = best {
                found(*slot, x, y, score);
            }
        }
    }
}

/// Whether each channel has one value over the fixed cells, so that correlation is not defined.
pub fn is_flat<T: Symbol>(
    channels: Channels,
    cells: GridView<'_, T>,
    fixed: Option<GridView<'_, bool>>,
) -> bool {
    let mut values = (0..cells.height())
        .flat_map(|y| (0..cells.width()).map(move |x| (x, y)))
        .filter(|&(x, y)| fixed.is_none_or(|fixed| fixed.row(y)[x]))
        .map(|(x, y)| cells.row(y)[x].to_u64());
    let Some(first) = values.next() else {
        return true;
    };
    values.all(|cell| {
        (0..count(channels)).all(|channel| offset::<T>(channels, cell, first, channel) == 0.0)
    })
}

fn count(channels: Channels) -> usize {
    match channels {
        Channels::Rgb => 3,
        Channels::Rgba => 4,
        _ => 1,
    }
}

fn offset<T>(channels: Channels, cell: u64, origin: u64, channel: usize) -> f64 {
    let bits = 2 * size_of::<T>();
    let part = |cell: u64| ((cell >> (bits * channel)) & ((1 << bits) - 1)) as f64;
    match channels {
        Channels::Rgb | Channels::Rgba => part(cell) - part(origin),
        Channels::Unsigned => (i128::from(cell) - i128::from(origin)) as f64,
        Channels::Signed => (i128::from(cell as i64) - i128::from(origin as i64)) as f64,
        Channels::Float => f64::from_bits(cell) - f64::from_bits(origin),
    }
}

fn correlation<T>(channels: Channels, pattern: &[u64], window: &[u64]) -> f32 {
    let n = pattern.len() as f64;
    let (mut product, mut pattern_energy, mut window_energy) = (0.0, 0.0, 0.0);
    for channel in 0..count(channels) {
        let [mut p, mut w, mut pp, mut ww, mut pw] = [0.0; 5];
        for (&a, &b) in pattern.iter().zip(window) {
            let a = offset::<T>(channels, a, pattern[0], channel);
            let b = offset::<T>(channels, b, window[0], channel);
            [p, w, pp, ww, pw] = [p + a, w + b, pp + a * a, ww + b * b, pw + a * b];
        }
        product += n * pw - p * w;
        pattern_energy += n * pp - p * p;
        window_energy += n * ww - w * w;
    }
    let score = product / (pattern_energy * window_energy).sqrt();
    if score.is_finite() {
        score.clamp(-1.0, 1.0) as f32
    } else {
        0.0
    }
}
