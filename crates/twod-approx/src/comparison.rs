//! How cells are compared when equality is not asked for.

/// The numbers that a cell holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Channels {
    /// One unsigned number that fills the cell, such as a grey level.
    #[default]
    Unsigned,
    /// Red, green and blue in the three lowest quarters of a `u32` or `u64`. The top quarter is ignored.
    Rgb,
    /// Red, green, blue and alpha in the four quarters of a `u32` or `u64`.
    Rgba,
    /// The bits of an `i64`.
    Signed,
    /// The bits of an `f64`.
    Float,
}

/// What a window of the text must satisfy to match. The default asks for equal cells.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Comparison {
    /// How cells split into numbers.
    pub channels: Channels,
    /// The most that a channel may differ, in the cell's own units. It is finite and not negative.
    pub tolerance: Option<f64>,
    /// The least correlation, from -1 to 1.
    pub score: Option<f32>,
    /// Whether only each pattern's highest score is wanted, so that a search may leave out any place
    /// that it knows to be beaten.
    pub best_only: bool,
}

// Neither number is ever NaN.
impl Eq for Comparison {}
