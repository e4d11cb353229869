//! What a pattern looks like on a screen, given its alpha.

use std::ops::RangeInclusive;

use twod_grid::GridView;

use super::plane::{Channel, Plane};

/// The alpha from which a pixel hides what is behind it.
const OPAQUE: u8 = 250;

/// The most levels by which the colours of a one-colour icon differ.
const INK_SPREAD: u8 = 24;

/// The chroma below which an ink is a grey, which a theme may replace with any colour.
const GREY_CHROMA: f32 = 24.0;

/// The least step between neighbouring pixels that is an edge.
const EDGE_STEP: f32 = 24.0;

/// The levels of background on which an icon of several colours is looked for. No pattern has more
/// appearances than these.
pub(super) const BACKGROUNDS: [f32; 5] = [255.0, 192.0, 128.0, 64.0, 0.0];

pub(super) fn alpha(pixel: u32) -> u8 {
    (pixel >> 24) as u8
}

pub(super) fn is_opaque(pixel: u32) -> bool {
    alpha(pixel) >= OPAQUE
}

fn plane_of(pixels: GridView<'_, u32>, value: impl Fn(u32) -> f32) -> Plane {
    let samples = pixels.rows().flatten().map(|&pixel| value(pixel)).collect();
    Plane {
        width: pixels.width(),
        height: pixels.height(),
        samples,
    }
}

/// The pixels that show the pattern's colours well: those with at least half its highest alpha.
fn strong_pixels(pixels: GridView<'_, u32>) -> impl Iterator<Item = u32> + Clone {
    let all = pixels.rows().flatten().copied();
    let least = all.clone().map(alpha).max().unwrap_or(0).div_ceil(2);
    all.filter(move |&pixel| alpha(pixel) >= least)
}

/// The most by which two of the pattern's colours differ in red, green or blue.
pub(super) fn colour_spread(pixels: GridView<'_, u32>) -> u8 {
    let (mut low, mut high) = ([u8::MAX; 3], [0; 3]);
    for bytes in strong_pixels(pixels).map(u32::to_le_bytes) {
        for channel in 0..3 {
            low[channel] = low[channel].min(bytes[channel]);
            high[channel] = high[channel].max(bytes[channel]);
        }
    }
    (0..3)
        .map(|channel| high[channel].saturating_sub(low[channel]))
        .max()
        .unwrap_or(0)
}

/// The colour of a pattern that has only one, so that its alpha is all its shape.
pub(super) fn single_ink(pixels: GridView<'_, u32>) -> Option<u32> {
    let strongest = strong_pixels(pixels).max_by_key(|&pixel| alpha(pixel));
    strongest.filter(|_| colour_spread(pixels) <= INK_SPREAD)
}

/// How a pattern's alpha is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// The opaque pixels identify the pattern, and anything may show through the others.
    Solid,
    /// An icon of one colour on a plain background, which is darker than it or lighter.
    Glyph { on_dark: bool, any_colour: bool },
    /// An icon of several colours on a plain background of about this level.
    Overlay { background: f32 },
}

/// One way in which a pattern can look. A pattern with alpha has one for each sort of background.
#[derive(Clone, Copy, Debug)]
pub(super) struct Appearance {
    pub(super) kind: Kind,
    /// The channel that shows the pattern's detail.
    pub(super) channel: Channel,
}

impl Appearance {
    pub(super) fn all(pixels: GridView<'_, u32>) -> Vec<Self> {
        let solid = Self {
            kind: Kind::Solid,
            channel: detail_channel(pixels),
        };
        if pixels.rows().flatten().all(|&pixel| is_opaque(pixel)) {
            return vec![solid];
        }
        if let Some(ink) = single_ink(pixels) {
            let [blue, red] = Channel::CHROMA.map(|channel| channel.of(ink));
            let any_colour = blue.hypot(red) < GREY_CHROMA;
            let glyph = |on_dark: bool| Self {
                kind: Kind::Glyph {
                    on_dark,
                    any_colour,
                },
                channel: Channel::Luma,
            };
            return vec![glyph(false), glyph(true)];
        }
        if solid.has_detailed_core(pixels) {
            return vec![solid];
        }
        let overlay = |background: f32| Self {
            kind: Kind::Overlay { background },
            channel: Channel::Luma,
        };
        BACKGROUNDS.map(overlay).to_vec()
    }

    /// Whether the opaque pixels away from the outline are a good part of the pattern, and hold edges.
    fn has_detailed_core(self, pixels: GridView<'_, u32>) -> bool {
        let values = self.values(pixels).padded(1);
        let core = erode(&erode(&self.known(pixels).padded(1)));
        let steps = [0, 1].map(|axis| values.convolve(axis, &[-1.0, 0.0, 1.0]).times(&core));
        let edges = steps.map(|steps| {
            steps
                .samples
                .iter()
                .filter(|step| step.abs() >= EDGE_STEP)
                .count()
        });
        let ink: f32 = coverage(pixels).samples.iter().sum();
        core.dot(&core) >= 0.3 * ink && edges[0].min(edges[1]) >= 8
    }

    /// The pattern in its channel. Where there is a background, that is at level 0.
    pub(super) fn values(self, pixels: GridView<'_, u32>) -> Plane {
        plane_of(pixels, |pixel| match self.kind {
            Kind::Solid => self.channel.of(pixel),
            Kind::Glyph { on_dark: true, .. } => f32::from(alpha(pixel)),
            Kind::Glyph { on_dark: false, .. } => -f32::from(alpha(pixel)),
            Kind::Overlay { background } => (self.channel.of(pixel) - background) * opacity(pixel),
        })
    }

    /// 1 for each pixel whose value is known, and 0 for the others.
    pub(super) fn known(self, pixels: GridView<'_, u32>) -> Plane {
        plane_of(pixels, |pixel| {
            f32::from(self.kind != Kind::Solid || is_opaque(pixel))
        })
    }

    /// The factors by which the pattern's contrast may be multiplied.
    pub(super) fn gains(self) -> RangeInclusive<f32> {
        match self.kind {
            Kind::Solid | Kind::Overlay { .. } => 0.33..=3.0,
            // A glyph is modelled as black on white, which real ones are far from.
            Kind::Glyph { .. } => 0.15..=8.0,
        }
    }
}

fn opacity(pixel: u32) -> f32 {
    f32::from(alpha(pixel)) / 255.0
}

/// The pattern's alpha, from 0 to 1.
pub(super) fn coverage(pixels: GridView<'_, u32>) -> Plane {
    plane_of(pixels, opacity)
}

/// What the pattern adds to a channel of the picture.
pub(super) fn premultiplied(pixels: GridView<'_, u32>, channel: Channel) -> Plane {
    plane_of(pixels, |pixel| channel.of(pixel) * opacity(pixel))
}

/// Takes one sample from every side of a mask that has a border of zeros.
pub(super) fn erode(mask: &Plane) -> Plane {
    mask.map(|value| -value).dilate().map(|value| -value)
}

/// Luma, unless the pattern varies five times as much in red, green or blue.
fn detail_channel(pixels: GridView<'_, u32>) -> Channel {
    let (mut sums, mut squares, mut count) = ([0.0; 4], [0.0; 4], 0.0);
    let channels = [Channel::Luma, Channel::Red, Channel::Green, Channel::Blue];
    for pixel in strong_pixels(pixels) {
        for (i, channel) in channels.into_iter().enumerate() {
            let value = f64::from(channel.of(pixel));
            sums[i] += value;
            squares[i] += value * value;
        }
        count += 1.0;
    }
    let variance = |i: usize| squares[i] - sums[i] * sums[i] / count;
    let widest = (1..4).max_by(|&a, &b| variance(a).total_cmp(&variance(b)));
    widest
        .filter(|&i| variance(i) > 25.0 * variance(0))
        .map_or(Channel::Luma, |i| channels[i])
}
