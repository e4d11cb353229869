//! Life's RLE format, with up to 256 states, read as runs.

use twod_grid::MAX_WIDTH;

use super::{LiveRun, MAX_ROWS, check_field, check_memory, field, names_history_rule};
use crate::error::{Error, Result};
use crate::input::Input;
use crate::options::MemoryLimit;
use crate::page::Page;
use crate::read::text::fields::is_blank_or_comment;
use crate::read::text::lines::Lines;

/// The cells after the header, which may break between lines anywhere.
struct Body {
    runs: Vec<LiveRun>,
    width: u64,
    height: u64,
    x: u64,
    y: u64,
    /// The size that the runs so far cover, dead ones included.
    covered: (u64, u64),
    count: Option<u64>,
    /// The states below those that the coming letter counts, after a letter from `p` to `y`.
    base: Option<u8>,
    memory: MemoryLimit,
}

pub(crate) fn read(input: Input, memory: MemoryLimit) -> Result<Page<'static>> {
    let mut lines = Lines::new(input, memory);
    if !next_line(&mut lines)? {
        return Err(Error::malformed(
            "the file is truncated: it has no line \"x = ..., y = ...\"",
        ));
    }
    let declared = header(lines.bytes())
        .ok_or_else(|| lines.error("expected the header \"x = WIDTH, y = HEIGHT\"; add it above the cells, with 0 for a size that is not known"))?;
    let history_states = names_history_rule(lines.bytes());
    // Some programs write 0 for both, and leave the size to the cells.
    let sized = declared != (0, 0);
    let (width, height) = if sized {
        declared
    } else {
        (MAX_WIDTH as u64, MAX_ROWS)
    };
    check_field((width, height)).map_err(|error| lines.locate(error))?;
    let mut body = Body {
        runs: Vec::new(),
        width,
        height,
        x: 0,
        y: 0,
        covered: (0, 0),
        count: None,
        base: None,
        memory,
    };
    loop {
        if !next_line(&mut lines)? {
            return Err(Error::malformed(
                "the file is truncated: the cells do not end in \"!\"; add that if they are all there",
            ));
        }
        if body
            .parse(lines.bytes())
            .map_err(|error| lines.locate(error))?
        {
            break;
        }
    }
    let size = check_field(if sized { declared } else { body.covered })?;
    check_memory(memory, size.1, body.runs.len() as u64)?;
    let mut page = field(body.runs, size)?;
    page.facts.history_states = history_states;
    Ok(page)
}

/// Moves to the next line that is neither blank nor a comment. A comment may be in any encoding.
fn next_line(lines: &mut Lines) -> Result<bool> {
    while lines.advance()? {
        if !is_blank_or_comment(lines.bytes()) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The width and height. One too large for its type saturates, and so is past the limits.
fn header(line: &[u8]) -> Option<(u64, u64)> {
    let mut fields = line.split(|&byte| byte == b',');
    let mut size = |name: u8| {
        let (key, rest) = fields.next()?.trim_ascii().split_first()?;
        let digits = rest.trim_ascii().strip_prefix(b"=")?.trim_ascii();
        (key.eq_ignore_ascii_case(&name)
            && !digits.is_empty()
            && digits.iter().all(u8::is_ascii_digit))
        .then(|| {
            digits
                .iter()
                .fold(0, |size, &digit| with_digit(size, digit))
        })
    };
    Some((size(b'x')?, size(b'y')?))
}

fn with_digit(number: u64, digit: u8) -> u64 {
    number
        .saturating_mul(10)
        .saturating_add((digit - b'0').into())
}

impl Body {
    /// Returns whether the line holds the closing `!`, after which anything may follow.
    fn parse(&mut self, line: &[u8]) -> Result<bool> {
        for &byte in line {
            match (self.base, byte) {
                (_, b' ' | b'\t') => {}
                (base, b'A'..=b'X') => {
                    let state = base.unwrap_or(0).checked_add(byte - b'A' + 1);
                    self.base = None;
                    self.push(state.ok_or_else(|| Error::malformed("a state is over 255"))?)?;
                }
                (Some(_), _) => {
                    return Err(Error::malformed("a letter from p to y lacks its capital"));
                }
                (_, b'0'..=b'9') => self.count = Some(with_digit(self.count.unwrap_or(0), byte)),
                (_, b'b' | b'.') => self.push(0)?,
                (_, b'o') => self.push(1)?,
                (_, b'p'..=b'y') => self.base = Some(24 * (byte - b'o')),
                (_, b'$') => {
                    (self.x, self.y) = (0, self.y + self.take_count()?);
                    if self.y > self.height {
                        return Err(self.past_last_row());
                    }
                }
                (_, b'!') if self.count.is_none() => return Ok(true),
                (_, b'!') => return Err(Error::malformed("the last count has no cell")),
                _ => {
                    let found = byte.escape_ascii();
                    return Err(Error::malformed(format_args!("'{found}' is not a cell")));
                }
            }
        }
        Ok(false)
    }

    fn take_count(&mut self) -> Result<u64> {
        match self.count.take().unwrap_or(1) {
            0 => Err(Error::malformed("a count is 0")),
            count if count > u32::MAX.into() => Err(Error::malformed("a count overflows 32 bits")),
            count => Ok(count),
        }
    }

    fn push(&mut self, state: u8) -> Result<()> {
        let (x, y, len) = (self.x, self.y, self.take_count()?);
        if y == self.height {
            return Err(self.past_last_row());
        }
        if x + len > self.width {
            return Err(Error::malformed(format_args!(
                "a run of {len} cells from column {x} of row {y} passes the row's end at {}",
                self.width
            )));
        }
        self.x += len;
        self.covered = (self.covered.0.max(self.x), y + 1);
        if state != 0 {
            check_memory(self.memory, 0, self.runs.len() as u64 + 1)?;
            let (x, y, len) = (x as u32, y as u32, len as u32);
            self.runs.push(LiveRun { x, y, len, state });
        }
        Ok(())
    }

    fn past_last_row(&self) -> Error {
        Error::malformed(format_args!(
            "the cells pass the field's height of {}",
            self.height
        ))
    }
}
