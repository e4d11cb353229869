//! The number in one field of a table, as spreadsheets and scripts spell it.

use crate::options::{DecimalMark, TableOptions};

const NOT_A_NUMBER: &str = "is not an integer";
const TOO_LARGE: &str = "does not fit a signed 64-bit integer";
const EMPTY: &str = "is empty, but every cell needs a number; --empty-cell gives it one";
const FRACTION: &str = "is not an integer; --decimal point or --decimal comma reads fractions";
const THOUSANDS: &str =
    "may have decimals or a thousands separator; --decimal point or --decimal comma says which";
const LOST_DIGITS: &str =
    "may have lost digits to its exponent; write a plain integer, or accept it with --decimal";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    Float(f64),
}

/// What a field is, whatever the options.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Class {
    Empty,
    /// A number under some option, or a word that programs write where one is missing.
    Value,
    Name,
}

impl Class {
    pub(crate) fn of(field: &str) -> Self {
        const MISSING: [&str; 4] = ["NA", "N/A", "null", "None"];
        let field = unquoted(field);
        let is_number = |mark| matches!(decimal(field, mark), Ok(_) | Err(TOO_LARGE));
        if field.is_empty() {
            Self::Empty
        } else if is_number(DecimalMark::Point)
            || is_number(DecimalMark::Comma)
            || is_formula_error(field.as_bytes())
            || MISSING.iter().any(|word| word.eq_ignore_ascii_case(field))
        {
            Self::Value
        } else {
            Self::Name
        }
    }
}

/// Whether a field is a spreadsheet's failed formula, such as `#N/A`, `#REF!` or German `#NV`.
pub(crate) fn is_formula_error(field: &[u8]) -> bool {
    matches!(field, [b'#', b'A'..=b'Z', b'A'..=b'Z' | b'/', ..])
        && !field.contains(&b' ')
        && (matches!(field, b"#NV" | [.., b'!' | b'?']) || field.contains(&b'/'))
}

/// The number that `field` spells, or what is wrong with it, to follow the field in a message.
#[inline]
pub(crate) fn number(field: &str, options: &TableOptions) -> Result<Number, &'static str> {
    if let Ok(plain) = field.parse() {
        return Ok(Number::Integer(plain));
    }
    match (unquoted(field), options.decimal_mark) {
        ("", _) => options.empty_cell.map(Number::Integer).ok_or(EMPTY),
        (field, Some(mark)) => decimal(field, mark),
        (field, None) => whole_number(field, true).map(Number::Integer),
    }
}

/// The integer that `field` spells beyond doubt, with no option to help.
pub(crate) fn integer(field: &str) -> Option<i64> {
    (field.parse().ok()).or_else(|| whole_number(unquoted(field), true).ok())
}

pub(crate) fn unquoted(field: &str) -> &str {
    let field = field.trim();
    let inside = (field.strip_prefix('=').unwrap_or(field).strip_prefix('"'))
        .and_then(|rest| rest.strip_suffix('"'));
    inside.unwrap_or(field).trim()
}

/// Reads a number whose decimal mark is known. The other mark may stand before three digits.
fn decimal(field: &str, mark: DecimalMark) -> Result<Number, &'static str> {
    let (point, thousands) = match mark {
        DecimalMark::Point => ('.', ','),
        DecimalMark::Comma => (',', '.'),
    };
    let (whole, fraction) = field.split_once(point).unwrap_or((field, ""));
    if fraction.contains(thousands) || whole.split(thousands).skip(1).any(|group| group.len() != 3)
    {
        return Err("has a decimal mark other than the one that --decimal names");
    }
    let plain: String = (field.chars().filter(|&c| c != thousands))
        .map(|c| match c {
            '\u{2212}' => '-',
            _ if c == point => '.',
            _ => c,
        })
        .collect();
    match whole_number(&plain, false) {
        Ok(whole) => Ok(Number::Integer(whole)),
        Err(TOO_LARGE) if !plain.contains(['.', 'e', 'E']) => Err(TOO_LARGE),
        Err(_) => plain.parse().map(Number::Float).or(Err("is not a number")),
    }
}

/// Reads a whole number digit by digit, so that nothing is rounded.
fn whole_number(field: &str, may_have_thousands: bool) -> Result<i64, &'static str> {
    if let Some(value) = (0..2).find(|&i| field.eq_ignore_ascii_case(["false", "true"][i])) {
        return Ok(value as i64);
    }
    let (sign, number) = match field.strip_prefix(['-', '\u{2212}']) {
        Some(number) => ("-", number),
        None => ("", field.strip_prefix('+').unwrap_or(field)),
    };
    let (mantissa, exponent) = match number.split_once(['e', 'E']) {
        Some((mantissa, exponent)) => (
            mantissa,
            Some(exponent.parse::<i32>().or(Err(NOT_A_NUMBER))?),
        ),
        None => (number, None),
    };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    if whole.is_empty() || !(whole.bytes().chain(fraction.bytes())).all(|b| b.is_ascii_digit()) {
        return Err(NOT_A_NUMBER);
    }
    let looks_grouped = fraction.len() == 3 && whole.len() <= 3 && !whole.starts_with('0');
    if may_have_thousands && exponent.is_none() && looks_grouped {
        return Err(THOUSANDS);
    }
    let shift = usize::try_from(exponent.unwrap_or(0)).or(Err(FRACTION))?;
    let (shifted, decimals) = fraction.split_at_checked(shift).ok_or(LOST_DIGITS)?;
    if decimals.bytes().any(|digit| digit != b'0') {
        return Err(FRACTION);
    }
    (format!("{sign}{whole}{shifted}").parse()).or(Err(TOO_LARGE))
}
