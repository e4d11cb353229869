//! The formats of Life programs, all read as runs.

pub(crate) mod lists;
pub(crate) mod macrocell;
pub(crate) mod rle;

use twod_grid::RunGrid;

use crate::error::{Error, ErrorKind, Result};
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_sides};
use crate::page::{Facts, Page};

/// A few bytes can claim any number of blank rows, and each takes memory.
const MAX_ROWS: u64 = 1 << 24;
/// A blank row of the grid, twice over for a vector that has just doubled.
const ROW_BYTES: u64 = 18;
/// A live run here, and in the grid with the dead run before it, likewise.
const RUN_BYTES: u64 = 2 * (size_of::<LiveRun>() as u64 + 10);

/// Ordered by row, and then by column.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LiveRun {
    y: u32,
    x: u32,
    len: u32,
    state: u8,
}

/// The cells from column `left` and row `top` to before column `right` and row `bottom`.
#[derive(Clone, Copy)]
struct Bounds {
    left: i64,
    top: i64,
    right: i64,
    bottom: i64,
}

impl Bounds {
    fn of_run(x: i64, y: i64, len: usize) -> Self {
        Self {
            left: x,
            top: y,
            right: x + len as i64,
            bottom: y + 1,
        }
    }

    /// Grows `bounds`, which is `None` while it holds no cell, to hold these too.
    fn add_to(self, bounds: &mut Option<Self>) {
        let other = bounds.unwrap_or(self);
        *bounds = Some(Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        });
    }

    fn size(self) -> (u64, u64) {
        (
            self.right.abs_diff(self.left),
            self.bottom.abs_diff(self.top),
        )
    }

    /// A run that lies within bounds whose size has passed [`check_field`].
    fn run(self, x: i64, y: i64, len: usize, state: u8) -> LiveRun {
        LiveRun {
            y: (y - self.top) as u32,
            x: (x - self.left) as u32,
            len: len as u32,
            state,
        }
    }
}

fn no_live_cell() -> Error {
    Error::malformed("there is no live cell, so the field has no size")
}

fn check_field((width, height): (u64, u64)) -> Result<(usize, usize)> {
    let size = check_sides(width, height)?;
    if height > MAX_ROWS {
        let cause =
            format_args!("the field is {width}x{height}, past the limit of {MAX_ROWS} rows");
        return Err(Error::new(ErrorKind::TooLarge, cause));
    }
    Ok(size)
}

fn check_memory(memory: MemoryLimit, rows: usize, runs: u64) -> Result<()> {
    let bytes = runs
        .saturating_mul(RUN_BYTES)
        .saturating_add(rows as u64 * ROW_BYTES);
    memory.check_total("the field's runs", bytes).map(drop)
}

/// Whether the line ends in a rule such as `LifeHistory` or `B36/S23Super:T100,100`.
fn names_history_rule(line: &[u8]) -> bool {
    let before_bounds = line.split(|&byte| byte == b':').next().unwrap_or(line);
    let rule = before_bounds.trim_ascii().to_ascii_lowercase();
    rule.ends_with(b"history") || rule.ends_with(b"super")
}

/// The start and length of each run of `*` in a row.
fn live_spans(row: &[u8]) -> impl Iterator<Item = (i64, usize)> {
    let spans = row.split(|&cell| cell != b'*').scan(0, |next, span| {
        let start = std::mem::replace(next, *next + span.len() as i64 + 1);
        Some((start, span.len()))
    });
    spans.filter(|&(_, len)| len > 0)
}

/// The field of runs that come in any order. A cell may be listed twice.
fn field(mut runs: Vec<LiveRun>, size @ (width, height): (usize, usize)) -> Result<Page<'static>> {
    runs.sort_unstable();
    let mut builder = RunGrid::builder(width)?;
    for run in runs {
        builder.push_flat_rows(0, u64::from(run.y) - builder.height() as u64)?;
        let (start, end) = (u64::from(run.x), u64::from(run.x + run.len));
        builder.push(0, start.saturating_sub(builder.column() as u64))?;
        builder.push(run.state, end.saturating_sub(builder.column() as u64))?;
    }
    builder.push_flat_rows(0, (height - builder.height()) as u64)?;
    Ok(Facts::new(Kind::State, size).with_stored(builder.finish()?))
}
