//! A pattern at the size at which it is compared, inside a border.

use twod_grid::GridView;

use super::align;
use super::appearance::{self, Appearance, Kind};
use super::plane::{Filter, Outside, Plane, Sampling};

/// The most samples that are compared. A larger pattern shrinks, and the picture with it.
const MOST_SAMPLES: usize = 512 * 512;

/// The side, in samples, below which a template has no detail to spare. It is then blurred less,
/// and its outermost samples count too.
const SMALL_SIDE: f32 = 20.0;

/// The size of a pattern's template, and the border around it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    /// Samples for each pixel of the pattern.
    pub(super) shrink: f64,
    /// The size without the border.
    pub(super) size: [usize; 2],
    pub(super) border: usize,
}

impl Frame {
    /// Whichever of the pattern and the picture is larger shrinks to the other.
    pub(super) fn new(pixels: GridView<'_, u32>, scale: f32) -> Self {
        let sides = [pixels.width(), pixels.height()].map(|side| side as f64);
        let most = (MOST_SAMPLES as f64 / (sides[0] * sides[1])).sqrt();
        let shrink = f64::from(scale).min(most).min(1.0);
        let size = sides.map(|side| ((side * shrink).round() as usize).max(1));
        Self {
            shrink,
            size,
            border: align::border(size[0]),
        }
    }

    /// Brings a plane of the pattern into the frame.
    pub(super) fn place(&self, plane: &Plane) -> Plane {
        if self.shrink == 1.0 {
            return plane.padded(self.border);
        }
        let sampling = Sampling {
            origin: [0.0; 2],
            step: 1.0 / self.shrink,
            size: self.size,
            filter: Filter::Area,
        };
        plane
            .resample(&sampling, Outside::Nearest)
            .padded(self.border)
    }

    /// From 0.5 for the smallest templates to 1 for those of ordinary size.
    pub(super) fn roominess(&self) -> f32 {
        let [width, height] = self.size.map(|side| side as f32);
        // A line of text is rich in detail however low it is, unless shrinking has merged its strokes.
        let side = if self.shrink < 1.0 {
            1.15 * width.min(height)
        } else {
            (width * height).sqrt()
        };
        (side / SMALL_SIDE).clamp(0.5, 1.0)
    }
}

/// The planes of one appearance, in its frame. Each is 0 in the border.
#[derive(Debug)]
pub(super) struct Template {
    pub(super) values: Plane,
    /// 1 where the value is known.
    pub(super) known: Plane,
    /// 1 where the values of the eight neighbours are known too.
    pub(super) inner: Plane,
    /// 1 where a blur brings in next to nothing that is unknown.
    pub(super) trusted: Plane,
    /// How much each sample counts in a comparison.
    pub(super) weights: Plane,
    /// Whether all the detail is in the outermost samples, as in a tight crop of an empty text box.
    pub(super) is_outline: bool,
    pub(super) darkest: f32,
    /// The difference between the lightest value and the darkest, and at least 1.
    pub(super) contrast: f32,
}

impl Template {
    pub(super) fn new(pixels: GridView<'_, u32>, appearance: Appearance, frame: &Frame) -> Self {
        let known = frame
            .place(&appearance.known(pixels))
            .map(|share| f32::from(share > 0.99));
        let values = frame.place(&appearance.values(pixels)).times(&known);
        let (darkest, lightest) = values.range(&known).into_inner();
        let contrast = (lightest - darkest).max(1.0);
        let (mut inner, mut trusted, mut weights) = (known.clone(), known.clone(), known.clone());
        let mut is_outline = false;
        if appearance.kind == Kind::Solid {
            inner = appearance::erode(&known);
            trusted = appearance::erode(&inner);
            let (low, high) = values.range(&inner).into_inner();
            is_outline = high - low < 0.3 * contrast;
            // What surrounds the pattern bleeds into its outermost samples, so they count for little.
            if !is_outline {
                let rim = 1.0 - frame.roominess();
                weights = inner
                    .zip(&trusted, |inner, trusted| {
                        (0.5 + rim) * inner + (0.5 - rim) * trusted
                    })
                    .zip(&known, |weight, known| weight.max(rim * known));
            }
        }
        Self {
            values,
            known,
            inner,
            trusted,
            weights,
            is_outline,
            darkest,
            contrast,
        }
    }

    /// The greatest difference between two values within three samples of each one.
    pub(super) fn local_contrast(&self) -> Plane {
        let [high, low] = [1.0, -1.0].map(|sign: f32| {
            let signed = |value: f32, known: f32| if known > 0.0 { sign * value } else { -1e3 };
            self.values
                .zip(&self.known, signed)
                .dilate()
                .dilate()
                .dilate()
        });
        high.zip(&low, |high, low| (high + low).max(0.0))
    }
}
