//! The lattices on which a text can be probed, and the gram that is read at each point.

/// A lattice and its gram: `rows` lattice rows of `chunks` adjacent chunks, a chunk being the
/// `stride_x` cells from one lattice point to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) stride_x: usize,
    pub(crate) chunks: usize,
    pub(crate) stride_y: usize,
    pub(crate) rows: usize,
}

/// The most chunks across, and rows down, in any gram.
pub(crate) const MAX_TERMS: usize = 4;

/// Hashing and testing one gram, which is most of a pass on `tiny`.
const NANOS_PER_POINT: f32 = 1.0;
/// Reading the text, which is most of a pass on `screen-1`.
const NANOS_PER_BYTE: f32 = 0.06;

const fn shape(stride_x: usize, chunks: usize, stride_y: usize, rows: usize) -> Shape {
    Shape {
        stride_x,
        chunks,
        stride_y,
        rows,
    }
}

/// The smallest gram that is much more selective than one of four cells, at a quarter of the probes.
/// It takes patterns off an overloaded lattice, as on `sprites`.
pub(crate) const OVERFLOW_SHAPE: Shape = shape(2, 2, 2, 2);

pub(crate) const SHAPE_COUNT: usize = 31;

/// The sparse shapes serve the large patterns of `screen`, `tiles` and `noise`, and the narrow and
/// dense ones serve `mixed`, `sprites` and `tiny`.
///
/// Strides are powers of two. A gram has under 256 cells, so that its cells can be counted in a byte.
/// Of two shapes with the same strides, the larger gram comes first. The last fits any pattern.
const SHAPES: [Shape; SHAPE_COUNT] = [
    shape(16, 2, 16, 3),
    shape(8, 2, 16, 2),
    shape(8, 3, 8, 4),
    shape(8, 2, 8, 3),
    shape(4, 3, 8, 3),
    shape(8, 2, 4, 4),
    shape(4, 3, 4, 4),
    shape(4, 2, 4, 3),
    shape(8, 2, 2, 3),
    shape(1, 4, 8, 4),
    shape(1, 1, 8, 4),
    shape(2, 3, 4, 4),
    shape(4, 3, 2, 4),
    shape(4, 1, 2, 2),
    shape(8, 2, 1, 4),
    shape(8, 2, 1, 1),
    shape(1, 4, 4, 4),
    shape(2, 3, 2, 4),
    OVERFLOW_SHAPE,
    shape(4, 3, 1, 4),
    shape(4, 2, 1, 1),
    shape(2, 2, 1, 2),
    shape(2, 2, 1, 1),
    shape(1, 4, 1, 4),
    shape(1, 3, 1, 3),
    shape(1, 2, 1, 2),
    shape(1, 4, 1, 1),
    shape(1, 1, 1, 4),
    shape(1, 2, 1, 1),
    shape(1, 1, 1, 2),
    shape(1, 1, 1, 1),
];

/// The place of a shape in the fixed list of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ShapeId(u8);

impl ShapeId {
    #[inline]
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..SHAPES.len() as u8).map(Self)
    }

    #[inline]
    pub(crate) fn shape(self) -> Shape {
        SHAPES[usize::from(self.0)]
    }
}

impl Shape {
    /// The number of offsets at which a pattern can lie on the lattice. It needs one gram for each.
    pub(crate) fn residues(self) -> usize {
        self.stride_x * self.stride_y
    }

    /// The cells in one row of a gram.
    pub(crate) fn gram_width(self) -> usize {
        self.chunks * self.stride_x
    }

    /// The rows from a gram's first to its last.
    pub(crate) fn gram_height(self) -> usize {
        (self.rows - 1) * self.stride_y + 1
    }

    /// Whether the lattice is sparse both ways, and its grams large enough to tell most patterns apart.
    pub(crate) fn is_sparse(self) -> bool {
        self.stride_x.min(self.stride_y) >= 4
    }

    /// Whether a pattern of this size holds a whole gram wherever it lies.
    pub(crate) fn fits(self, width: usize, height: usize) -> bool {
        self.gram_width() + self.stride_x - 1 <= width && self.rows * self.stride_y <= height
    }

    /// The estimated cost of a pass over the text, in nanoseconds per cell: a lookup at each
    /// lattice point, and the reading of each lattice row.
    #[inline]
    pub(crate) fn pass_cost(self, cell_bytes: usize) -> f32 {
        NANOS_PER_POINT / self.residues() as f32
            + NANOS_PER_BYTE * cell_bytes as f32 / self.stride_y as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_is_within_what_the_kernels_handle() {
        for shape in SHAPES {
            assert!(shape.stride_x.is_power_of_two() && shape.stride_y.is_power_of_two());
            assert!(shape.chunks <= MAX_TERMS && shape.rows <= MAX_TERMS);
            assert!(shape.gram_width() * shape.rows < 256);
        }
        assert!(SHAPES[SHAPES.len() - 1].fits(1, 1));
    }
}
