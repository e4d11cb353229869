//! Life 1.05, which lists blocks of rows, and Life 1.06, which lists live cells.

use super::{Bounds, check_field, check_memory, field, live_spans, no_live_cell};
use crate::error::Result;
use crate::format::Format;
use crate::input::Input;
use crate::options::MemoryLimit;
use crate::page::Page;
use crate::read::text::lines::{Lines, changed};

/// Far enough from the ends of `i64` that a row's length or a block's height can be added.
const MAX_COORDINATE: u64 = 1 << 62;

/// Takes two passes, the first to find the smallest field that holds every listed cell.
pub(crate) fn read(input: Input, format: Format, memory: MemoryLimit) -> Result<Page<'static>> {
    let mut lines = Lines::rewindable(input, memory)?;
    let (mut bounds, mut count) = (None, 0);
    each_row(&mut lines, format, |x, y, row| {
        Bounds::of_run(x, y, row.len()).add_to(&mut bounds);
        count += live_spans(row).count();
        Ok(())
    })?;
    let bounds: Bounds = bounds.ok_or_else(no_live_cell)?;
    let size = check_field(bounds.size())?;
    check_memory(memory, size.1, count as u64)?;

    let mut runs = Vec::with_capacity(count);
    lines.rewind()?;
    each_row(&mut lines, format, |x, y, row| {
        let Bounds {
            left,
            top,
            right,
            bottom,
        } = bounds;
        if x < left || x + row.len() as i64 > right || !(top..bottom).contains(&y) {
            return Err(changed());
        }
        runs.extend(live_spans(row).map(|(start, len)| bounds.run(x + start, y, len, 1)));
        Ok(())
    })?;
    field(runs, size)
}

/// Calls `visit` with the place and the cells of each row. A cell of Life 1.06 is a row of one.
fn each_row(
    lines: &mut Lines,
    format: Format,
    mut visit: impl FnMut(i64, i64, &[u8]) -> Result<()>,
) -> Result<()> {
    // The place of a block's next row, once the block has begun.
    let mut next: Option<(i64, i64)> = None;
    while lines.advance()? {
        let place = |text| {
            coordinates(text)
                .ok_or_else(|| lines.error("expected a column and a row, as two integers"))
        };
        match (lines.bytes().trim_ascii(), format) {
            ([b'#', b'P', rest @ ..], Format::Life105) => {
                next = Some(if rest.is_empty() {
                    (0, 0)
                } else {
                    place(rest)?
                });
            }
            ([b'#', ..], _) => {}
            ([], _) => next = next.map(|(x, y)| (x, y + 1)),
            (row, Format::Life105) => {
                if let Some(cell) = row.iter().find(|cell| !matches!(cell, b'.' | b'*')) {
                    return Err(
                        lines.error(format_args!("'{}' is not a cell", cell.escape_ascii()))
                    );
                }
                let (x, y) = next.unwrap_or((0, 0));
                visit(x, y, row)?;
                next = Some((x, y + 1));
            }
            (pair, _) => place(pair).and_then(|(x, y)| visit(x, y, b"*"))?,
        }
    }
    Ok(())
}

fn coordinates(text: &[u8]) -> Option<(i64, i64)> {
    let mut words = str::from_utf8(text).ok()?.split_ascii_whitespace();
    let mut coordinate =
        || (words.next()?.parse().ok()).filter(|n: &i64| n.unsigned_abs() < MAX_COORDINATE);
    let place = (coordinate()?, coordinate()?);
    words.next().is_none().then_some(place)
}
