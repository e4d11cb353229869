//! Decides whether a candidate is the pattern or a look-alike.
//!
//! The patch is aligned with the pattern, and both are blurred a little. Changes that affect the whole
//! object (brightness, contrast, sharpness, the weight of strokes) are fitted and taken away. What
//! remains must be small everywhere, since a look-alike differs in only one place.
//!
//! The limits were chosen on the screenshots that `docs/similar.md` describes.

use twod_grid::GridView;

use super::align::{self, Aligner, Flow};
use super::appearance::{self, Appearance, Kind};
use super::band::Band;
use super::plane::{Channel, Plane};
use super::template::{Frame, Template};

/// The standard deviation of the blur before a comparison, in samples, and its least value.
const SIGMA: f32 = 0.9;
const LEAST_SIGMA: f32 = 0.55;

/// A blur that hides the coarse chroma of JPEG and the coloured fringes of font smoothing.
const WIDE_BLUR: [f32; 9] = [0.04, 0.08, 0.12, 0.16, 0.2, 0.16, 0.12, 0.08, 0.04];

/// The most blurring or sharpening that is forgiven, as a multiple of the second derivative. With
/// twice as much, the two bars of a pause button pass for the square of a stop button.
const MOST_SOFTENING: f32 = 0.2;

/// The most that strokes may gain or lose in weight, as a multiple of the squared values.
const MOST_GAMMA: f32 = 0.7;

/// The most levels that a colour may gain or lose for each level of its chroma. Hover changes a
/// button's fill, and not its label.
const MOST_TINT: f32 = 0.5;

/// The most levels by which an object may be lighter or darker than a veil can make it.
const MOST_BRIGHTENING: f32 = 56.0;

/// Differences are measured against the contrast nearby, but at least against half the pattern's,
/// and against this many levels, which keeps JPEG's noise small.
const LEAST_CONTRAST: f32 = 48.0;

/// The limits of `Residual::severity` and `Residual::overall`.
const MOST_SEVERITY: f32 = 0.228;
const MOST_OVERALL: f32 = 0.27;

/// The most levels by which chroma may differ. Hover tints by up to 15, and greying a gold button
/// changes it by 40. The limit shrinks under a veil, as every difference does.
const MOST_CHROMA: f32 = 28.0;

/// The most bytes that a verifier at work takes for each sample of its frame.
const BYTES_PER_SAMPLE: u64 = 192;

/// A change of the whole object that is forgiven.
#[derive(Debug)]
struct Change {
    /// Its effect on the blurred pattern, less what the changes before it explain.
    effect: Plane,
    /// The most of it that is forgiven.
    most: f32,
}

/// What is left of a patch once every forgiven change is taken away.
#[derive(Clone, Copy, Debug)]
struct Residual {
    /// The largest difference, as a share of the contrast nearby.
    peak: f32,
    /// The median of those differences on the pattern's edges.
    typical: f32,
    /// The norm of the differences, as a share of the pattern's.
    overall: f32,
    /// How far the parts have moved against each other, in samples.
    bend: f32,
}

impl Residual {
    /// An object that was drawn anew differs a little on every edge, and its parts move. That excuses
    /// a peak which would give a look-alike away in an otherwise perfect copy.
    fn severity(self) -> f32 {
        let excuse = 2.5 * self.typical.min(0.03) + 0.15 * self.bend.min(0.4);
        let difference = self.peak + 0.7 * self.overall;
        // The lower bound keeps closer copies in front of rougher ones.
        (difference - excuse).max(0.5 * difference)
    }
}

/// A candidate that is the pattern.
#[derive(Clone, Copy, Debug)]
pub(super) struct Verified {
    /// The pattern's top left corner, in the picture's pixels.
    pub(super) corner: [f64; 2],
    /// From 0 for a perfect copy to 1 at the limit.
    pub(super) distance: f32,
}

/// A pattern prepared for comparison at one scale. All its planes have the size of the frame.
#[derive(Debug)]
pub(super) struct Verifier {
    appearance: Appearance,
    /// The side of a sample in the picture's pixels.
    step: f64,
    border: f64,
    aligner: Aligner,
    /// Only one side of an outline is known, which is too little to place it between pixels.
    on_whole_pixels: bool,
    weights: Plane,
    blur: [f32; 5],
    /// What a level of 1 everywhere looks like, once weighted and blurred.
    brightness: Plane,
    /// The pattern's mean level, and what the pattern looks like without it.
    mean: f32,
    detail: Plane,
    changes: Vec<Change>,
    /// The reciprocal of the contrast that a difference is measured against.
    sensitivity: Plane,
    /// The samples that lie on the pattern's edges.
    edges: Vec<usize>,
    chroma: [Plane; 2],
    /// Where the background shows through, if the pattern is a shape.
    backdrop: Option<Plane>,
}

fn gaussian(sigma: f32) -> [f32; 5] {
    let weights = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|x: f32| (-0.5 * (x / sigma).powi(2)).exp());
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

impl Verifier {
    /// The most bytes that a verifier takes while it works.
    pub(super) fn bytes(pixels: GridView<'_, u32>, scale: f32) -> u64 {
        let frame = Frame::new(pixels, scale);
        let samples: f64 = frame
            .size
            .iter()
            .map(|side| (side + 2 * frame.border) as f64)
            .product();
        let patch = (f64::from(scale) / frame.shrink).powi(2) * size_of::<f32>() as f64;
        (samples * (BYTES_PER_SAMPLE as f64 + patch)) as u64
    }

    pub(super) fn new(pixels: GridView<'_, u32>, appearance: Appearance, scale: f32) -> Self {
        let frame = Frame::new(pixels, scale);
        let template = Template::new(pixels, appearance, &frame);
        let Template {
            values,
            weights,
            contrast,
            ..
        } = &template;
        let blur = gaussian((SIGMA * frame.roominess()).max(LEAST_SIGMA));
        let seen = |plane: &Plane| plane.times(weights).blur(&blur);
        let brightness = weights.blur(&blur);
        let mut detail = seen(values);
        let mean = detail.share_of(&brightness);
        detail.subtract(mean, &brightness);

        let mut changes: Vec<Change> = Vec::new();
        let mut forgive = |change: &Plane, most: f32| {
            let mut effect = seen(change);
            let earlier = changes.iter().map(|change| &change.effect);
            for other in [&brightness, &detail].into_iter().chain(earlier) {
                effect.subtract(effect.share_of(other), other);
            }
            changes.push(Change { effect, most });
        };
        let is_solid = appearance.kind == Kind::Solid;
        let backdrop = (!is_solid)
            .then(|| frame.place(&appearance::coverage(pixels).map(|share| 1.0 - share)));
        if let (Kind::Overlay { .. }, Some(backdrop)) = (appearance.kind, &backdrop) {
            // The background may be anywhere between this appearance's and the next one's.
            forgive(backdrop, 64.0);
        }
        for axis in 0..2 {
            forgive(
                &values
                    .convolve(axis, &[1.0, -2.0, 1.0])
                    .times(&template.inner),
                MOST_SOFTENING,
            );
        }
        forgive(
            &values.map(|value| (value - template.darkest).powi(2) / contrast),
            MOST_GAMMA,
        );
        let chroma =
            Channel::CHROMA.map(|channel| frame.place(&appearance::premultiplied(pixels, channel)));
        if is_solid {
            chroma.iter().for_each(|plane| forgive(plane, MOST_TINT));
        }

        let floor = (0.5 * contrast).max(contrast.min(LEAST_CONTRAST));
        let sensitivity = template
            .local_contrast()
            .map(|nearby| 1.0 / nearby.max(floor));
        let mut smooth = values.blur(&align::BLUR);
        if is_solid {
            smooth = smooth.zip(&template.known.blur(&align::BLUR), |value, share| {
                value / share.max(1e-3)
            });
        }
        let slopes = [0, 1].map(|axis| smooth.convolve(axis, &align::SLOPE));
        let steepness = slopes[0]
            .zip(&slopes[1], |a, b| a.abs() + b.abs())
            .times(weights)
            .times(&sensitivity);
        let least = 0.25 * steepness.peak();
        let wide = |plane: Plane| plane.times(weights).blur(&WIDE_BLUR);
        Self {
            appearance,
            step: f64::from(scale) / frame.shrink,
            border: frame.border as f64,
            aligner: Aligner::new(&frame, &template, &smooth, &slopes),
            edges: (0..steepness.samples.len())
                .filter(|&i| steepness.samples[i] >= least)
                .collect(),
            chroma: chroma.map(wide),
            backdrop: backdrop.map(wide),
            on_whole_pixels: template.is_outline,
            weights: template.weights,
            blur,
            brightness,
            mean,
            detail,
            changes,
            sensitivity,
        }
    }

    pub(super) fn verify(&self, band: &Band<'_>, corner: [f64; 2]) -> Option<Verified> {
        // The patch starts on a whole pixel, which keeps it sharp at scale 1.
        let origin = corner.map(|side| (side - self.border * self.step).round());
        let start =
            [0, 1].map(|axis| ((corner[axis] - origin[axis]) / self.step - self.border) as f32);
        let start = if self.on_whole_pixels {
            [0.0; 2]
        } else {
            start
        };
        let patch = |channel: Channel| band.patch(channel, origin, self.step, self.weights.size());
        let sharp = patch(self.appearance.channel);
        let gains = self.appearance.gains();
        let (_, rough_gain, _) = self.fit(&sharp);
        if rough_gain < 0.5 * gains.start() {
            return None;
        }
        // A patch that is not yet aligned shows less contrast than it has.
        let flow = self
            .aligner
            .flow(&sharp.blur(&align::BLUR), 1.1 * rough_gain, start);
        let (mean, gain, rest) = self.fit(&self.aligner.warp(&sharp, &flow));
        if !gains.contains(&gain) || !self.allows_brightness(mean, gain) {
            return None;
        }
        let (shift, bend) = self.aligner.summary(&flow);
        // Among more edges, the worst is worse by chance.
        let leniency = 1.0 + 0.08 * (self.edges.len() as f32 / 1000.0).log2().clamp(0.0, 5.0);
        let residual = self.residual(rest, gain, bend);
        let shape = (residual.severity() / (MOST_SEVERITY * leniency))
            .max(residual.overall / MOST_OVERALL)
            .max(bend / self.aligner.most_bend);
        let shape = Some(shape).filter(|&distance| distance <= 1.0)?;
        let colour =
            self.chroma_difference(patch, &flow, gain) / (MOST_CHROMA * (1.25 * gain).min(1.0));
        (colour <= 1.0).then(|| Verified {
            corner: [0, 1]
                .map(|axis| origin[axis] + (self.border + f64::from(shift[axis])) * self.step),
            distance: shape + (1.0 - shape) * colour * colour,
        })
    }

    /// A patch's mean level, its contrast as a multiple of the pattern's, and what those leave unexplained.
    fn fit(&self, patch: &Plane) -> (f32, f32, Plane) {
        let mut rest = patch.times(&self.weights).blur(&self.blur);
        let mean = rest.share_of(&self.brightness);
        rest.subtract(mean, &self.brightness);
        let gain = rest.share_of(&self.detail);
        rest.subtract(gain, &self.detail);
        (mean, gain, rest)
    }

    /// Whether a veil of some shade, over the pattern or over the patch, comes near this mean level.
    fn allows_brightness(&self, mean: f32, gain: f32) -> bool {
        let (offset, white_veil) = (mean - gain * self.mean, 255.0 * (1.0 - gain));
        let offsets =
            white_veil.min(0.0) - MOST_BRIGHTENING..=white_veil.max(0.0) + MOST_BRIGHTENING;
        self.appearance.kind != Kind::Solid || offsets.contains(&offset)
    }

    fn residual(&self, mut rest: Plane, gain: f32, bend: f32) -> Residual {
        for Change { effect, most } in &self.changes {
            rest.subtract(
                rest.share_of(effect).clamp(-most * gain, most * gain),
                effect,
            );
        }
        // A slight change over a wide area is a highlight or a shadow, and not another shape.
        let rest = rest.zip(&rest.blur(&WIDE_BLUR), |all, wide| {
            all - (0.6 * wide).clamp(-16.0, 16.0)
        });
        let relative = rest.times(&self.sensitivity);
        let mut on_edges: Vec<f32> = self
            .edges
            .iter()
            .map(|&i| relative.samples[i].abs())
            .collect();
        Residual {
            peak: relative.peak() / gain,
            typical: *on_edges
                .select_nth_unstable_by(self.edges.len() / 2, f32::total_cmp)
                .1
                / gain,
            overall: (rest.dot(&rest) / self.detail.dot(&self.detail)).sqrt() / gain,
            bend,
        }
    }

    /// The largest difference in chroma, in levels.
    fn chroma_difference(&self, patch: impl Fn(Channel) -> Plane, flow: &Flow, gain: f32) -> f32 {
        if let Kind::Glyph {
            any_colour: true, ..
        } = self.appearance.kind
        {
            return 0.0;
        }
        let aligned = |channel: Channel| {
            self.aligner
                .warp(&patch(channel), flow)
                .times(&self.weights)
        };
        let mut seen = Channel::CHROMA.map(|channel| aligned(channel).blur(&WIDE_BLUR));
        let mut expected = self.chroma.clone();
        if let Some(backdrop) = &self.backdrop {
            for plane in seen.iter_mut().chain(&mut expected) {
                plane.subtract(plane.share_of(backdrop), backdrop);
            }
        }
        // A veil takes as much from the saturation as from the contrast.
        let product =
            |planes: &[Plane; 2]| planes[0].dot(&expected[0]) + planes[1].dot(&expected[1]);
        let saturation = product(&seen) / product(&expected).max(1e-3);
        let saturation = saturation.clamp(0.85 * gain.min(1.0), 1.15 * gain.max(1.0));
        let [blue, red] =
            [0, 1].map(|i| seen[i].zip(&expected[i], |a, b| (a - saturation * b).powi(2)));
        blue.zip(&red, |a, b| a + b).peak().sqrt()
    }
}
