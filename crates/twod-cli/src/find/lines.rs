//! A match as a line of output. Whatever repeats is escaped once, ahead of the search.

use twod::{Match, Symmetries, Transform};

use crate::names::Name;
use crate::patterns::NamedPattern;

pub(super) struct LineFormat {
    is_json: bool,
    /// For each pattern, its field and what comes before `x`.
    patterns: Vec<Box<str>>,
    /// For each transform that is reported, its key and value.
    transforms: Vec<(Transform, String)>,
    shows_mismatches: bool,
}

/// The text that begins and ends every line of one page.
pub(super) struct Frame {
    start: String,
    page: String,
}

impl LineFormat {
    pub(super) fn new(
        patterns: &[NamedPattern],
        is_json: bool,
        symmetries: Symmetries,
        shows_mismatches: bool,
    ) -> Self {
        let field = |name: &Name| match is_json {
            true => format!("{},\"x\":", name.to_json()),
            false => format!("{name}\t"),
        };
        let transforms = symmetries
            .transforms()
            .iter()
            .filter(|_| symmetries != Symmetries::None);
        Self {
            is_json,
            patterns: patterns
                .iter()
                .map(|pattern| field(&pattern.name).into())
                .collect(),
            transforms: transforms
                .map(|&transform| (transform, format!(",\"transform\":\"{transform}\"")))
                .collect(),
            shows_mismatches,
        }
    }

    pub(super) fn frame(&self, file: &Name, page: Option<usize>) -> Frame {
        Frame {
            start: match self.is_json {
                true => format!("{{\"file\":{},\"pattern\":", file.to_json()),
                false => format!("{file}\t"),
            },
            page: page
                .map(|page| format!(",\"page\":{page}"))
                .unwrap_or_default(),
        }
    }

    /// Appends the line for a match of the pattern at place `pattern` among all those read.
    #[inline]
    pub(super) fn write(&self, out: &mut Vec<u8>, frame: &Frame, pattern: usize, found: &Match) {
        out.extend_from_slice(frame.start.as_bytes());
        out.extend_from_slice(self.patterns[pattern].as_bytes());
        put(out, "", found.x());
        if !self.is_json {
            put(out, "\t", found.y());
            put(out, "\t", found.width());
            put(out, "\t", found.height());
            return out.push(b'\n');
        }
        put(out, ",\"y\":", found.y());
        put(out, ",\"width\":", found.width());
        put(out, ",\"height\":", found.height());
        out.extend_from_slice(frame.page.as_bytes());
        if let Some((_, text)) = self
            .transforms
            .iter()
            .find(|known| known.0 == found.transform())
        {
            out.extend_from_slice(text.as_bytes());
        }
        if self.shows_mismatches {
            put(out, ",\"mismatches\":", found.mismatches() as usize);
        }
        out.extend_from_slice(b"}\n");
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
