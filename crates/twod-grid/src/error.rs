//! Why a buffer is not a grid.

/// A buffer does not have the shape that was claimed for it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(transparent)]
pub struct ShapeError(#[from] Cause);

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cause {
    #[error("a buffer of {len} cells does not hold a {width}x{height} grid")]
    Length {
        len: usize,
        width: usize,
        height: usize,
    },
    #[error("a stride of {stride} cells is less than the width, {width}")]
    Stride { stride: usize, width: usize },
    #[error("row {row} has {len} cells, but the first row has {width}")]
    Ragged {
        row: usize,
        len: usize,
        width: usize,
    },
    #[cfg(any(feature = "image", feature = "ndarray"))]
    #[error("the buffer cannot be viewed without a copy: {0}")]
    Layout(&'static str),
}
