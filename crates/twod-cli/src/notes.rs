//! Notes and warnings, each said once however many files it is about.

use std::collections::BTreeMap;

use crate::console::Console;
use crate::names::Name;

/// The files that a note lists before it only counts them.
const LISTED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Note {
    UnknownFormat,
    NoGrid,
    LinkLoop,
    UnlikeInput,
    UnlikePattern,
    UnseenPages,
    FirstPageOnly,
    Lossy,
    ColourProfile,
    EndsInSpaces,
    OutsideRegion,
    MaskLeftOut,
}

impl Note {
    fn text(self) -> &'static str {
        match self {
            Self::UnknownFormat => "note: skipped, being of no known format",
            Self::NoGrid => "note: skipped, being text among images that is not a grid",
            Self::LinkLoop => "note: skipped, being a link to a folder that holds it",
            Self::UnlikeInput => "note: skipped, since no pattern can be compared with such cells",
            Self::UnlikePattern => {
                "note: left out wherever an input's cells cannot be compared with theirs"
            }
            Self::UnseenPages => {
                "note: some matches are on later pages, which only --json tells apart"
            }
            Self::FirstPageOnly => "warning: only the first of several pages is used",
            Self::Lossy => {
                "warning: lossy compression has changed the pixels, so exact search usually finds nothing"
            }
            Self::ColourProfile => {
                "warning: the colour profile differs from a pattern's, so exact search usually finds nothing"
            }
            Self::EndsInSpaces => {
                "warning: the last row or column is all spaces, which must match too"
            }
            Self::OutsideRegion => "warning: --region lies wholly outside",
            Self::MaskLeftOut => "warning: the cells are written without their mask",
        }
    }
}

#[derive(Default)]
pub(crate) struct Notes(BTreeMap<Note, Subjects>);

#[derive(Default)]
struct Subjects {
    listed: Vec<String>,
    count: usize,
}

impl Notes {
    pub(crate) fn add(&mut self, note: Note, name: &Name) {
        let subjects = self.0.entry(note).or_default();
        subjects.count += 1;
        if subjects.listed.len() < LISTED {
            subjects.listed.push(name.to_string());
        }
    }

    pub(crate) fn print(self, console: &Console) {
        for (note, Subjects { listed, count }) in self.0 {
            let more = match count - listed.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            console.say(format_args!("{}: {}{more}", note.text(), listed.join(", ")));
        }
    }
}
