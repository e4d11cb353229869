//! Finding the cells of a table among its title, header and row labels.

use super::fields::{Separator, is_row};
use super::number::{Class, integer, number, unquoted};
use crate::input::BLOCK;
use crate::options::{Labels, TableOptions};
use crate::warning::ReadWarning;

/// How many of a table's first rows decide its layout.
pub(crate) const SAMPLE_ROWS: usize = 16;
/// A quarter of all tables of 0 and 1 start with 0, 1, so a shorter count raises no warning.
const MIN_SUSPECT_COUNT: usize = 3;

pub(crate) struct TableLayout {
    pub(crate) separator: Separator,
    /// The rows before the first row of cells. Comments and blank lines are not rows.
    pub(crate) skipped_rows: usize,
    /// Whether the last of the skipped rows has a label for each column.
    has_header: bool,
    /// Whether each row starts with a label.
    pub(crate) has_row_labels: bool,
    pub(crate) warnings: Vec<ReadWarning>,
}

impl TableLayout {
    /// Decides from the first rows of a table.
    pub(crate) fn of(rows: &[&str], options: &TableOptions) -> Self {
        let declarations = rows.iter().map_while(|row| Separator::declared(row));
        let (skipped_rows, declared) = (declarations.clone().count(), declarations.last());
        let mut layout = Self {
            separator: declared.unwrap_or_else(|| separator_of(rows)),
            skipped_rows,
            has_header: false,
            has_row_labels: false,
            warnings: Vec::new(),
        };
        layout.skip_names(rows);
        layout.skip_numbered_header(rows);
        layout.settle_counting_labels(rows, options.labels);
        layout
    }

    /// The fields of `row` that are cells.
    pub(crate) fn cells<'a>(&self, row: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        (self.separator.split(row)).skip(self.has_row_labels.into())
    }

    fn width(&self, row: &str) -> usize {
        self.separator.split(row).count()
    }

    fn classes<'a>(&self, row: &'a str) -> impl Iterator<Item = Class> + use<'a> {
        self.separator.split(row).map(Class::of)
    }

    fn first_column<'a>(&self, rows: &[&'a str]) -> Vec<&'a str> {
        let first = |row: &&'a str| self.separator.split(row).next().unwrap_or("");
        rows.iter().map(first).collect()
    }

    /// Skips titles and a header of names, if a row with values follows them.
    fn skip_names(&mut self, rows: &[&str]) {
        let rest = &rows[self.skipped_rows..];
        let is_title = |at: usize| {
            // A title such as "Level 1" holds a number, but is not as wide as any row below.
            let (row, below) = (rest[at], &rest[at + 1..]);
            !self.classes(row).any(|class| class == Class::Value)
                || (self.classes(row).next() == Some(Class::Name)
                    && !below.is_empty()
                    && below
                        .iter()
                        .all(|other| self.width(other) != self.width(row)))
        };
        let Some(count) = (0..rest.len()).position(|at| !is_title(at)) else {
            return;
        };
        let (titles, body) = rest.split_at(count);
        // Rows of empty fields with no title among them are cells.
        if titles.iter().all(|row| self.width(row) == 0) {
            return;
        }
        self.skipped_rows += count;
        let width = body.iter().map(|row| self.width(row)).max().unwrap_or(0);
        let column = self.first_column(body);
        for title in titles {
            let corner = unquoted(self.separator.split(title).next().unwrap_or(""));
            let names_columns = self
                .classes(title)
                .skip(1)
                .all(|class| class == Class::Name);
            // The last columns may be empty in every row of the sample.
            if self.width(title) >= width && names_columns && matches!(corner, "" | "Unnamed: 0") {
                (self.has_header, self.has_row_labels) = (true, true);
            } else if self.width(title) == width {
                self.has_header = true;
                self.has_row_labels |= are_names(&column);
            } else if self.lacks_corner(title, width, &column) {
                (self.has_header, self.has_row_labels) = (true, true);
            }
        }
    }

    /// Whether `header` is one field short because its row labels have no heading, as R writes.
    fn lacks_corner(&self, header: &str, width: usize, column: &[&str]) -> bool {
        width > 2
            && self.width(header) + 1 == width
            && (counts_from(0, column) || counts_from(1, column) || are_names(column))
    }

    /// Skips a header of numbers that its corner gives away, as in pandas' `,0,1,2`.
    fn skip_numbered_header(&mut self, rows: &[&str]) {
        let ([header, body @ ..], false) = (&rows[self.skipped_rows..], self.has_header) else {
            return;
        };
        let fields: Vec<&str> = self.separator.split(header).collect();
        let ([corner, labels @ ..], [next, ..]) = (&fields[..], body) else {
            return;
        };
        let column = self.first_column(body);
        let is_header = match Class::of(corner) {
            _ if labels.is_empty() => false,
            Class::Value => {
                counts_from(0, &fields) && self.lacks_corner(header, self.width(next), &column)
            }
            Class::Name => counts_from(0, labels),
            // A part cut from a larger frame keeps the numbers of its rows and columns.
            Class::Empty => {
                counts_from(0, labels)
                    || (steps_evenly(labels) && (steps_evenly(&column) || are_names(&column)))
            }
        };
        if is_header {
            self.skipped_rows += 1;
            (self.has_header, self.has_row_labels) = (true, true);
        }
    }

    /// A first row or column of 0, 1, 2 may be labels or cells, so only the option drops it.
    fn settle_counting_labels(&mut self, rows: &[&str], labels: Option<Labels>) {
        if let ([first, _, ..], false) = (&rows[self.skipped_rows..], self.has_header) {
            let fields: Vec<&str> = self.separator.split(first).collect();
            let counts = fields.len() > 1 && counts_from(0, &fields);
            let has_name = self.classes(first).any(|class| class == Class::Name);
            match labels {
                Some(Labels::Row | Labels::Both) if counts || has_name => {
                    self.skipped_rows += 1;
                    self.has_header = true;
                    self.has_row_labels = Class::of(fields[0]) == Class::Empty;
                }
                None if counts && fields.len() >= MIN_SUSPECT_COUNT => {
                    self.warnings.push(ReadWarning::CountingRow);
                }
                _ => {}
            }
        }
        let body = &rows[self.skipped_rows..];
        if self.has_row_labels || body.first().is_none_or(|row| self.width(row) < 2) {
            return;
        }
        let column = self.first_column(body);
        let counts = column.len() > 1
            && (counts_from(0, &column) || (self.has_header && counts_from(1, &column)));
        match labels {
            Some(Labels::Column | Labels::Both) => {
                self.has_row_labels = counts || are_names(&column)
            }
            None if counts && column.len() >= MIN_SUSPECT_COUNT => {
                self.warnings.push(ReadWarning::CountingColumn);
            }
            _ => {}
        }
    }
}

/// The separator of the first row or, if that may be a title, of the last that ends in a value.
fn separator_of(rows: &[&str]) -> Separator {
    let classes = |row| Separator::of(row).split(row).map(Class::of);
    let first = rows.first().copied().unwrap_or("");
    let has_name = classes(first).any(|class| class == Class::Name);
    let mut from_last = rows.iter().rev().copied();
    let of_cells = from_last.find(|row| has_name && classes(row).last() == Some(Class::Value));
    Separator::of(of_cells.unwrap_or(first))
}

fn counts_from(start: i64, fields: &[&str]) -> bool {
    (start..)
        .zip(fields)
        .all(|(count, field)| unquoted(field).parse() == Ok(count))
}

/// Whether there are two or more integers, each greater than the last by the same amount.
fn steps_evenly(fields: &[&str]) -> bool {
    let step = |pair: &[&str]| integer(pair[1])?.checked_sub(integer(pair[0])?);
    let first = fields.windows(2).next().and_then(step);
    first > Some(0) && fields.windows(2).all(|pair| step(pair) == first)
}

fn are_names(fields: &[&str]) -> bool {
    fields.iter().all(|field| Class::of(field) == Class::Name)
}

/// How much the start of a text looks like a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Likeness {
    Table,
    /// Rows of numbers that a text grid could hold too, such as digits between blanks.
    Either,
    Text,
}

/// Judges the first block of a file. Unless `is_named_text`, a first row of integers between
/// commas, semicolons or tabs is enough for a table, so that a fault further down is an error.
pub(crate) fn likeness(head: &[u8], is_named_text: bool, options: &TableOptions) -> Likeness {
    // A full block may stop inside a field.
    let is_cut = head.len() == BLOCK;
    let whole = match head.iter().rposition(|byte| b"\n\r,;\t ".contains(byte)) {
        Some(end) if is_cut => &head[..end],
        _ => head,
    };
    let lines = whole
        .split(|byte| matches!(byte, b'\n' | b'\r'))
        .filter(|line| is_row(line));
    let mut rows: Vec<&str> = lines
        .map(|line| str::from_utf8(line).unwrap_or("?"))
        .collect();
    let Some(&first) = rows.first() else {
        return Likeness::Text;
    };
    let is_common = |separator| matches!(separator, Separator::Mark(b',' | b';' | b'\t'));
    let separator = Separator::of(first);
    let are_integers = |row: &&str| separator.split(row).all(|field| integer(field).is_some());
    if Separator::declared(first).is_some()
        || (is_common(separator)
            && separator.split(first).nth(1).is_some()
            && are_integers(&first)
            && (!is_named_text || rows.iter().all(are_integers)))
    {
        return Likeness::Table;
    }

    if is_cut && rows.len() > 2 {
        rows.pop();
    }
    let layout = TableLayout::of(&rows[..rows.len().min(SAMPLE_ROWS)], options);
    let body = &rows[layout.skipped_rows..];
    let cells = || body.iter().flat_map(|row| layout.cells(row));
    let width = body.first().map_or(0, |row| layout.cells(row).count());
    let is_rectangle =
        (is_cut && body.len() <= 2) || body.iter().all(|row| layout.cells(row).count() == width);
    if width == 0 || !is_rectangle || cells().any(|cell| Class::of(cell) == Class::Name) {
        return Likeness::Text;
    }
    let is_marked =
        is_common(layout.separator) && width > 1 && (layout.has_header || body.len() > 1);
    // Nobody draws a grid in 5.9e+01, True or 1.0 2.0, but a lone 1.0 may be three characters.
    let marks: &[char] = if width > 1 { &['.', 'e', 'E'] } else { &['+'] };
    let is_spelt_out =
        || cells().all(|cell| cell.contains(marks) && cell.len() > 1 && !cell.starts_with('+'));
    if (is_marked || is_spelt_out()) && cells().all(|cell| number(cell, options).is_ok()) {
        Likeness::Table
    } else if width > 1
        && cells()
            .filter(|&cell| Class::of(cell) == Class::Value)
            .nth(1)
            .is_some()
    {
        Likeness::Either
    } else {
        Likeness::Text
    }
}
