//! Figures and tables as text.

use std::fmt;

/// Three significant digits, or all of a larger whole part, in groups of three.
pub(crate) fn number(value: f64) -> String {
    let size = value.abs();
    if size >= 999.5 && size.is_finite() {
        let mut digits = format!("{size:.0}");
        for end in (1..=digits.len() - 3).rev().step_by(3) {
            digits.insert(end, ',');
        }
        return if value < 0.0 {
            format!("-{digits}")
        } else {
            digits
        };
    }
    let decimals = (2.0 - size.log10().floor()).clamp(0.0, 6.0) as usize;
    let text = format!("{value:.decimals$}");
    match decimals {
        0 => text,
        _ => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
    }
}

pub(crate) fn seconds(value: f64) -> String {
    with_unit(value * 1e9, &["ns", "µs", "ms", "s"])
}

pub(crate) fn bytes(value: f64) -> String {
    with_unit(value, &["B", "kB", "MB", "GB"])
}

pub(crate) fn times(ratio: f64) -> String {
    format!("{}×", number(ratio))
}

/// Each unit is a thousand of the one before.
pub(crate) fn with_unit(mut value: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value.abs() >= 999.5 && unit + 1 < units.len() {
        (value, unit) = (value / 1000.0, unit + 1);
    }
    format!("{} {}", number(value), units[unit])
        .trim_end()
        .to_owned()
}

/// A Markdown table that lines up in a terminal too.
#[derive(Debug)]
pub(crate) struct Table<const COLUMNS: usize> {
    /// The heading first.
    rows: Vec<[String; COLUMNS]>,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub(crate) fn new(heading: [&str; COLUMNS]) -> Self {
        Self {
            rows: vec![heading.map(String::from)],
        }
    }

    pub(crate) fn push(&mut self, row: [String; COLUMNS]) {
        self.rows.push(row);
    }
}

impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
            let lengths = self.rows.iter().map(|row| row[column].chars().count());
            lengths.fold(1, usize::max)
        });
        let rule = widths.map(|width| "-".repeat(width));
        for row in [&self.rows[0], &rule].into_iter().chain(&self.rows[1..]) {
            for (cell, width) in row.iter().zip(widths) {
                write!(f, "| {cell:width$} ")?;
            }
            writeln!(f, "|")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_three_digits() {
        let shown = [0.0, 0.012_34, 1.5, 100.0, 999.6, -1_234_567.0].map(number);
        assert_eq!(shown, ["0", "0.0123", "1.5", "100", "1,000", "-1,234,567"]);
        assert_eq!([seconds(0.001_234), bytes(999_600.0)], ["1.23 ms", "1 MB"]);
    }
}
