//! Splitting a line of CSV into integers, as spreadsheets and scripts spell them.

/// What parts the fields of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Separator {
    Mark(u8),
    Blanks,
}

impl Separator {
    /// A comma comes last, because beside the others it is a decimal mark.
    pub(crate) fn of(line: &str) -> Self {
        let line = line.trim().as_bytes();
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
        let mut rest = line;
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

/// The integer that `field` spells, or what is wrong with it, to follow the field in a message.
#[inline]
pub(crate) fn integer(field: &str) -> Result<i64, &'static str> {
    field.parse().or_else(|_| unusual_integer(field))
}

fn unusual_integer(field: &str) -> Result<i64, &'static str> {
    const NOT_AN_INTEGER: &str = "is not an integer";
    let field = field.trim();
    let unquoted = (field.strip_prefix('=').unwrap_or(field).strip_prefix('"'))
        .and_then(|f| f.strip_suffix('"'));
    let field = unquoted.unwrap_or(field).trim();
    if field.is_empty() {
        return Err("is empty, but every cell needs a number");
    }
    let (sign, number) = match field.strip_prefix(['-', '\u{2212}']) {
        Some(number) => ("-", number),
        None => ("", field.strip_prefix('+').unwrap_or(field)),
    };
    let (mantissa, exponent) = match number.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (mantissa, Some(exponent.parse().or(Err(NOT_AN_INTEGER))?)),
        None => (number, None),
    };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    if whole.is_empty() || !(whole.bytes().chain(fraction.bytes())).all(|b| b.is_ascii_digit()) {
        return Err(NOT_AN_INTEGER);
    }
    if exponent.is_none() && fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0') {
        return Err("may have decimals or a thousands separator; write a plain integer");
    }
    let Some((shifted, decimals)) = fraction.split_at_checked(exponent.unwrap_or(0)) else {
        return Err("may have lost digits to its exponent; write a plain integer");
    };
    if decimals.bytes().any(|digit| digit != b'0') {
        return Err(NOT_AN_INTEGER);
    }
    (format!("{sign}{whole}{shifted}").parse()).or(Err("does not fit a signed 64-bit integer"))
}
