//! The conversions that take cells from the kind that was read to the kind that is compared.

use std::borrow::Cow;

use bytemuck::{cast_slice, cast_slice_mut};
use fearless_simd::{Level, dispatch};
use twod::{Grid, Symbol};
use twod_io::{Kind, Raster, with_cell_type};

use crate::error::Result;

/// OpenCV's weights of red, green and blue, in 15 bits.
const BRIGHTNESS_WEIGHTS: [u32; 3] = [9798, 19235, 3735];
/// The 16-bit levels in one 8-bit level.
pub(super) const DEEP_LEVELS: u32 = 257;

/// One conversion of cells, from the kind that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    /// To the equal cells of another kind.
    Convert(Kind, Kind),
    /// From colour to grey.
    Brightness(Kind),
    /// From 16 bits a channel to the nearest 8.
    Shallow(Kind),
    /// To the same bits in a cell of twice the size.
    Widen(Kind),
}

/// Conversions in order, from cells of one kind.
#[derive(Clone, Debug)]
pub(crate) struct Steps {
    steps: Vec<Step>,
    /// The kind after the last step.
    kind: Kind,
}

/// The rows between steps, aligned for any cell.
#[derive(Debug, Default)]
pub(crate) struct StepBuffers([Vec<u64>; 2]);

/// The kind that brightness makes of `kind`.
pub(super) fn grey_kind(kind: Kind) -> Kind {
    match kind {
        Kind::Rgba8 => Kind::Grey8,
        Kind::Rgba16 => Kind::Grey16,
        other => other,
    }
}

/// Some kind whose cells have twice the size, up to 8 bytes. Only that size has any meaning.
pub(super) fn wider_kind(kind: Kind) -> Kind {
    match kind.cell_bytes() {
        1 => Kind::Unsigned16,
        2 => Kind::Rgba8,
        _ => Kind::Unsigned64,
    }
}

impl Step {
    fn kinds(self) -> (Kind, Kind) {
        match self {
            Self::Convert(from, to) => (from, to),
            Self::Brightness(from) => (from, grey_kind(from)),
            Self::Shallow(Kind::Rgba16) => (Kind::Rgba16, Kind::Rgba8),
            Self::Shallow(from) => (from, Kind::Grey8),
            Self::Widen(from) => (from, wider_kind(from)),
        }
    }

    /// Fills `target` from `source`, which are the bytes of aligned rows of as many cells.
    fn apply(self, source: &[u8], target: &mut [u8]) -> Result<()> {
        match self {
            Self::Convert(from, to) => with_cell_type!(from, S => with_cell_type!(to, T => {
                from.convert_row::<S, T>(cast_slice(source), to, cast_slice_mut(target))?;
            })),
            Self::Brightness(Kind::Rgba8) => {
                dispatch!(Level::new(), _ => map(source, target, brightness));
            }
            Self::Brightness(_) => map(source, target, deep_brightness),
            // Each channel is treated alike, so a pixel is four grey cells.
            Self::Shallow(_) => map(source, target, |level: u16| {
                ((u32::from(level) + DEEP_LEVELS / 2) / DEEP_LEVELS) as u8
            }),
            Self::Widen(from) => match from.cell_bytes() {
                1 => map::<u8, _>(source, target, u16::from),
                2 => map::<u16, _>(source, target, u32::from),
                _ => map::<u32, _>(source, target, u64::from),
            },
        }
        Ok(())
    }
}

#[inline(always)]
fn map<S: Symbol, T: Symbol>(source: &[u8], target: &mut [u8], convert: impl Fn(S) -> T) {
    for (slot, &cell) in cast_slice_mut(target).iter_mut().zip(cast_slice(source)) {
        *slot = convert(cell);
    }
}

#[inline(always)]
fn weigh([red, green, blue]: [u32; 3]) -> u32 {
    let [for_red, for_green, for_blue] = BRIGHTNESS_WEIGHTS;
    (red * for_red + green * for_green + blue * for_blue + (1 << 14)) >> 15
}

#[inline(always)]
fn brightness(pixel: u32) -> u8 {
    weigh([pixel & 0xff, pixel >> 8 & 0xff, pixel >> 16 & 0xff]) as u8
}

/// A colour that 8 bits can hold is rounded at 8 bits, so that it equals itself at either depth.
#[inline(always)]
fn deep_brightness(pixel: u64) -> u16 {
    let channels = [0, 16, 32].map(|at| u32::from((pixel >> at) as u16));
    match channels
        .iter()
        .all(|level| level.is_multiple_of(DEEP_LEVELS))
    {
        true => (weigh(channels.map(|level| level / DEEP_LEVELS)) * DEEP_LEVELS) as u16,
        false => weigh(channels) as u16,
    }
}

impl Steps {
    /// No step yet.
    pub(super) fn from(kind: Kind) -> Self {
        let steps = Vec::new();
        Self { steps, kind }
    }

    /// Adds a step, unless it would leave the kind as it is.
    fn then(mut self, step: Step) -> Self {
        if step.kinds().1 != self.kind {
            self.kind = step.kinds().1;
            self.steps.push(step);
        }
        self
    }

    pub(super) fn convert(self, to: Kind) -> Self {
        let step = Step::Convert(self.kind, to);
        self.then(step)
    }

    pub(super) fn brightness_if(self, is_wanted: bool) -> Self {
        let step = Step::Brightness(self.kind);
        if is_wanted { self.then(step) } else { self }
    }

    /// To pixels of 8-bit colour. The cells must be, or stand for, pixels.
    pub(super) fn rgba8(self) -> Self {
        let pixels = self.kind.as_pixels().expect("the kind has been checked");
        let steps = self.convert(pixels);
        match pixels {
            Kind::Grey16 | Kind::Rgba16 => steps.then(Step::Shallow(pixels)),
            _ => steps,
        }
        .convert(Kind::Rgba8)
    }

    pub(super) fn widen(self) -> Self {
        let step = Step::Widen(self.kind);
        self.then(step)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub(super) fn kind(&self) -> Kind {
        self.kind
    }

    /// The kind that a compressed page is converted to, unless a step needs its rows decoded.
    pub(crate) fn exact_kind(&self, from: Kind) -> Option<Kind> {
        self.steps.iter().try_fold(from, |kind, step| match step {
            Step::Convert(_, to) => Some(*to),
            Step::Widen(_) => Some(kind),
            Step::Brightness(_) | Step::Shallow(_) => None,
        })
    }

    /// Lets `read` fill a row of cells of the first kind, and fills `target` with what they become.
    #[inline]
    pub(crate) fn run(
        &self,
        buffers: &mut StepBuffers,
        read: &mut dyn FnMut(&mut [u8]) -> Result<()>,
        target: &mut [u8],
    ) -> Result<()> {
        let Some((last, earlier)) = self.steps.split_last() else {
            return read(target);
        };
        let width = target.len() / self.kind.cell_bytes();
        let [current, next] = &mut buffers.0;
        read(row_of(current, self.steps[0].kinds().0, width))?;
        for step in earlier {
            let (from, to) = step.kinds();
            step.apply(row_of(current, from, width), row_of(next, to, width))?;
            std::mem::swap(current, next);
        }
        last.apply(row_of(current, last.kinds().0, width), target)
    }

    /// What a whole pattern becomes.
    pub(super) fn apply<'p>(&self, mut cells: Cow<'p, Raster>) -> Result<Cow<'p, Raster>> {
        for step in &self.steps {
            let ((from, to), width, height) = (step.kinds(), cells.width(), cells.height());
            let source = with_cell_type!(from, S => cast_slice(cells.view::<S>().buffer()));
            let converted = with_cell_type!(to, T => {
                let mut target = vec![T::default(); width * height];
                step.apply(source, cast_slice_mut(&mut target))?;
                Raster::new(to, Grid::new(target, width, height).expect("there is a cell for each"))
            });
            cells = Cow::Owned(converted);
        }
        Ok(cells)
    }
}

fn row_of(buffer: &mut Vec<u64>, kind: Kind, width: usize) -> &mut [u8] {
    let bytes = width * kind.cell_bytes();
    buffer.resize(buffer.len().max(bytes.div_ceil(size_of::<u64>())), 0);
    &mut cast_slice_mut(buffer)[..bytes]
}
