//! Notes and warnings, each said once however many files it is about.

use std::collections::{BTreeMap, HashSet};

use twod_image::{Name, Warning, WarningKind};

use crate::console::Console;

/// The files that a note lists before it only counts them.
const LISTED: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Note {
    Library(WarningKind),
    UnseenPages,
    MaskLeftOut,
}

impl Note {
    fn text(self) -> String {
        use WarningKind::*;
        match self {
            Self::Library(kind @ NoFixedCell) => {
                format!("note: {kind} (--similar and --alpha compare such pixels)")
            }
            Self::Library(kind @ HistoryStates) => {
                format!("note: {kind} (--odd-alive counts odd states as alive)")
            }
            Self::Library(
                kind @ (UnknownFormat | NotAGrid | LinkLoop | UnlikeInput | UnlikePattern),
            ) => format!("note: {kind}"),
            Self::Library(kind @ PastDefaultLimit(bytes)) => {
                let gibibytes = bytes.div_ceil(1 << 30);
                format!("warning: {kind} (give `twod find` --memory-limit {gibibytes}G)")
            }
            Self::Library(OutsideRegion) => "warning: --region lies wholly outside".into(),
            Self::Library(kind) => format!("warning: {kind}"),
            Self::UnseenPages => {
                "note: some matches are on later pages, which only --json or --fields page tells apart"
                    .into()
            }
            Self::MaskLeftOut => "warning: the cells are written without their mask".into(),
        }
    }
}

#[derive(Default)]
pub(crate) struct Notes(BTreeMap<Note, Subjects>);

#[derive(Default)]
struct Subjects {
    listed: Vec<String>,
    all: HashSet<Name>,
}

impl Notes {
    pub(crate) fn add(&mut self, note: Note, name: &Name) {
        let subjects = self.0.entry(note).or_default();
        if subjects.all.insert(name.clone()) && subjects.listed.len() < LISTED {
            subjects.listed.push(name.to_string());
        }
    }

    pub(crate) fn add_warnings(&mut self, warnings: &[Warning]) {
        for warning in warnings {
            self.add(Note::Library(warning.kind()), warning.subject());
        }
    }

    /// Drops the warnings that only explain why an input had no match.
    pub(crate) fn drop_reasons_for_no_match(&mut self) {
        for kind in [WarningKind::EndsInSpaces, WarningKind::LargerThanInput] {
            self.0.remove(&Note::Library(kind));
        }
    }

    pub(crate) fn print(self, console: &Console) {
        for (note, Subjects { listed, all }) in self.0 {
            let more = match all.len() - listed.len() {
                0 => String::new(),
                more => format!(" and {more} more"),
            };
            console.say(format_args!("{}: {}{more}", note.text(), listed.join(", ")));
        }
    }
}
