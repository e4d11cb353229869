//! Splitting a line of CSV into fields, and telling rows from comments.

use super::number::is_formula_error;

/// What parts the fields of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    Mark(u8),
    Blanks,
}

impl Separator {
    /// A comma comes last, because beside the others it is a decimal mark.
    pub(crate) fn of(line: &str) -> Self {
        let line = without_comment(line).trim().as_bytes();
        let outside_quotes = |mark: &u8| {
            line.split(|&b| b == b'"')
                .step_by(2)
                .any(|part| part.contains(mark))
        };
        match [b';', b'|', b'\t', b','].into_iter().find(outside_quotes) {
            // A tab after each comma only aligns the columns.
            Some(b'\t') if line.windows(2).any(|pair| pair == b",\t") => Self::Mark(b','),
            Some(mark) => Self::Mark(mark),
            None => Self::Blanks,
        }
    }

    /// The separator that a spreadsheet's `sep=;` line declares.
    pub(crate) fn declared(line: &str) -> Option<Self> {
        match line.trim_matches('"').strip_prefix("sep=")?.as_bytes() {
            &[mark] => Some(Self::Mark(mark)),
            _ => None,
        }
    }

    /// The fields of `line`, without the empty ones at its end, as after Tiled's last comma.
    pub(crate) fn split(self, line: &str) -> Fields<'_> {
        let mut rest = without_comment(line);
        loop {
            let trimmed = rest.trim_end_matches(|c: char| c.is_whitespace() || self.is_mark(c));
            match trimmed.strip_suffix("\"\"") {
                Some(before) if before.chars().next_back().is_none_or(|c| self.is_mark(c)) => {
                    rest = before
                }
                _ => break rest = trimmed,
            }
        }
        Fields {
            rest,
            separator: self,
        }
    }

    fn is_mark(self, character: char) -> bool {
        u8::try_from(character).is_ok_and(|byte| self == Self::Mark(byte))
    }
}

/// Whether a line holds no fields: it is blank, or a comment as NumPy writes them.
pub(crate) fn is_blank_or_comment(line: &[u8]) -> bool {
    matches!(line.trim_ascii_start(), [] | [b'#', ..])
}

/// Whether a line is a row of a table. One that starts with a failed formula is no comment.
pub(crate) fn is_row(line: &[u8]) -> bool {
    !is_blank_or_comment(line) || starts_with_formula_error(line)
}

fn starts_with_formula_error(text: &[u8]) -> bool {
    let mut fields = text.trim_ascii().split(|byte| b",;|\t".contains(byte));
    fields.next().is_some_and(is_formula_error)
}

/// The line up to a comment after its last number, as in `1,2 # note`.
fn without_comment(line: &str) -> &str {
    let Some(at) = memchr::memchr(b'#', line.as_bytes()) else {
        return line;
    };
    let (before, comment) = line.split_at(at);
    let is_comment = before.ends_with([' ', '\t'])
        && before.trim_end().ends_with(|c: char| c.is_ascii_digit())
        && !comment.starts_with("##")
        && !starts_with_formula_error(comment.as_bytes());
    if is_comment { before } else { line }
}

/// The lines that are neither blank nor comments.
pub(crate) fn content_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = text.split(|byte| matches!(byte, b'\n' | b'\r'));
    lines.filter(|line| !is_blank_or_comment(line))
}

/// The first line that is neither blank nor a comment, trimmed.
pub(crate) fn first_line(text: &[u8]) -> Option<&[u8]> {
    content_lines(text).next().map(<[u8]>::trim_ascii)
}

pub(crate) struct Fields<'a> {
    rest: &'a str,
    separator: Separator,
}

impl<'a> Iterator for Fields<'a> {
    type Item = &'a str;

    #[inline]
    fn next(&mut self) -> Option<&'a str> {
        if self.separator == Separator::Blanks {
            self.rest = self.rest.trim_ascii_start();
        }
        if self.rest.is_empty() {
            return None;
        }
        let mut quoted = false;
        let end = self.rest.bytes().position(|byte| {
            quoted ^= byte == b'"';
            !quoted
                && match self.separator {
                    Separator::Mark(mark) => byte == mark,
                    Separator::Blanks => byte.is_ascii_whitespace(),
                }
        });
        let field;
        (field, self.rest) = match end {
            Some(end) => (&self.rest[..end], &self.rest[end + 1..]),
            None => (self.rest, ""),
        };
        Some(field)
    }
}
