//! The lines of output. Whatever repeats is escaped once, ahead of the search.

use std::fmt::{Display, Write as _};
use std::io::Write as _;

use twod_image::internal::{Hit, Scales, is_invisible};
use twod_image::{ImageDictionary, Name, Symmetries};

use super::pattern_fields::PatternFields;
use crate::args::{Field, FindArgs};

pub(super) struct LineFormat {
    is_json: bool,
    /// For each pattern, its field and what comes before `x`.
    patterns: PatternFields,
    /// The fields after the usual six.
    extra: Vec<Field>,
}

/// What all the lines of one page share.
pub(super) struct PageText {
    start: String,
    /// `None` if the file has no other page.
    page: Option<usize>,
}

impl LineFormat {
    pub(super) fn new(dictionary: &ImageDictionary, args: &FindArgs) -> Self {
        let (is_json, rules) = (args.output.json, dictionary.rules());
        let field = |name: &Name| match is_json {
            true => format!("{},\"x\":", json_string(name)),
            false => format!("{name}\t"),
        };
        let has_mismatches = args.matching.mismatches.is_some() || rules.mismatches > 0;
        let keys = [
            (Field::Page, true),
            (Field::Transform, rules.symmetries != Symmetries::None),
            (Field::Mismatches, has_mismatches),
            (Field::Difference, rules.tolerance.is_some()),
            (Field::Score, rules.has_scores(rules.best)),
            (Field::Scale, rules.scales != Scales::Own),
        ];
        let applying = keys.into_iter().filter(|key| key.1).map(|key| key.0);
        Self {
            is_json,
            patterns: PatternFields::new(dictionary.to_names().map(|name| field(&name))),
            extra: match is_json {
                true => applying.collect(),
                false => args.output.fields.clone(),
            },
        }
    }

    pub(super) fn shows_pages(&self) -> bool {
        self.extra.contains(&Field::Page)
    }

    pub(super) fn page_text(&self, file: &Name, page: Option<usize>) -> PageText {
        let start = match self.is_json {
            true => format!("{{\"file\":{},\"pattern\":", json_string(file)),
            false => format!("{file}\t"),
        };
        PageText { start, page }
    }

    /// Appends the line for a match.
    #[inline]
    pub(super) fn write(&self, out: &mut Vec<u8>, text: &PageText, hit: &Hit) {
        let place = &hit.place;
        out.extend_from_slice(text.start.as_bytes());
        self.patterns.write(out, place.pattern().index());
        put(out, "", place.x());
        if self.is_json {
            put(out, ",\"y\":", place.y());
            put(out, ",\"width\":", place.width());
            put(out, ",\"height\":", place.height());
            (self.extra.iter()).for_each(|&field| put_key(out, field, text, hit));
            out.push(b'}');
        } else {
            put(out, "\t", place.y());
            put(out, "\t", place.width());
            put(out, "\t", place.height());
            (self.extra.iter()).for_each(|&field| put_column(out, field, text, hit));
        }
        out.push(b'\n');
    }
}

fn put_key(out: &mut Vec<u8>, field: Field, text: &PageText, hit: &Hit) {
    let place = &hit.place;
    match field {
        Field::Page => (text.page.iter()).for_each(|&page| put(out, ",\"page\":", page)),
        Field::Transform => {
            put_value(out, ",\"transform\":\"", Some(place.transform()));
            out.push(b'"');
        }
        Field::Mismatches => put(out, ",\"mismatches\":", place.mismatches() as usize),
        // A NaN or an infinity among the mismatches has no finite difference, and JSON no such number.
        Field::Difference => match hit.difference.filter(|levels| levels.is_finite()) {
            None => out.extend_from_slice(b",\"difference\":null"),
            levels => put_value(out, ",\"difference\":", levels),
        },
        Field::Score => put_value(out, ",\"score\":", place.score()),
        Field::Scale => put_value(out, ",\"scale\":", Some(hit.scale)),
    }
}

/// A field that the search does not measure is left empty.
fn put_column(out: &mut Vec<u8>, field: Field, text: &PageText, hit: &Hit) {
    let place = &hit.place;
    match field {
        Field::Page => put(out, "\t", text.page.unwrap_or(0)),
        Field::Transform => put_value(out, "\t", Some(place.transform())),
        Field::Mismatches => put(out, "\t", place.mismatches() as usize),
        Field::Difference => put_value(out, "\t", hit.difference),
        Field::Score => put_value(out, "\t", place.score()),
        Field::Scale => put_value(out, "\t", Some(hit.scale)),
    }
}

fn put_value(out: &mut Vec<u8>, before: &str, value: Option<impl Display>) {
    out.extend_from_slice(before.as_bytes());
    if let Some(value) = value {
        write!(out, "{value}").expect("a vector takes any bytes");
    }
}

#[inline]
fn put(out: &mut Vec<u8>, before: &str, number: usize) {
    out.extend_from_slice(before.as_bytes());
    // For a few digits, a loop is quicker than a call to copy them.
    itoa::Buffer::new()
        .format(number)
        .bytes()
        .for_each(|digit| out.push(digit));
}

/// The line for a file or a pattern alone, under the JSON `key`, perhaps with a count.
pub(super) fn name_line(is_json: bool, key: &str, name: &Name, count: Option<u64>) -> String {
    match (is_json, count) {
        (false, None) => format!("{name}\n"),
        (false, Some(count)) => format!("{name}\t{count}\n"),
        (true, None) => format!("{{\"{key}\":{}}}\n", json_string(name)),
        (true, Some(count)) => format!("{{\"{key}\":{},\"count\":{count}}}\n", json_string(name)),
    }
}

/// A JSON string with no invisible character left raw. A byte that is not UTF-8 is the text `\xNN`.
fn json_string(name: &Name) -> String {
    let mut out = String::new();
    for character in serde_json::Value::String(name.to_unicode())
        .to_string()
        .chars()
    {
        match is_invisible(character) {
            true => {
                write!(out, "\\u{:04x}", u32::from(character)).expect("a string takes any text")
            }
            false => out.push(character),
        }
    }
    out
}
