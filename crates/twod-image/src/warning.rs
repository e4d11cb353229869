//! What a caller should know about a file or pattern, short of a failure.

use std::fmt;

use twod_io::ReadWarning;

use crate::name::Name;

/// Something that was skipped, or a reason why a search may find less than expected.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Warning {
    kind: WarningKind,
    subject: Name,
}

/// What a [`Warning`] says. It displays as a phrase about the warning's subject.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// A file in a folder was skipped, since twod does not read its format.
    UnknownFormat,
    /// Text among a folder's images was skipped, since it is not a grid.
    NotAGrid,
    /// A link to a folder that holds it was not followed.
    LinkLoop,
    /// A pattern of a folder, sheet or dictionary was skipped, since it would match everywhere.
    NoFixedCell,
    /// An input in a folder was skipped, since no pattern can be compared with its cells.
    UnlikeInput,
    /// A pattern of a folder or dictionary cannot be compared with the input's cells.
    UnlikePattern,
    /// A Life file has a History or Super rule, and [`odd_alive`](crate::Builder::odd_alive) is off.
    HistoryStates,
    /// A pattern's file has more pages than the one that is used.
    FirstPageOnly,
    /// A part of a file was left unread, or could be read in another way.
    Reading(ReadWarning),
    /// A file is lossy, and the search is exact.
    Lossy,
    /// The input's colour profile differs from a pattern's, and the search is exact.
    ColourProfile,
    /// Nothing was found, and a text pattern ends in a row or column of spaces.
    EndsInSpaces,
    /// Nothing was found, and a pattern does not fit in the input or the region.
    LargerThanInput,
    /// The region lies wholly outside the input.
    OutsideRegion,
    /// Building a saved dictionary's index is charged this many bytes, past the default memory limit.
    PastDefaultLimit(u64),
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, subject: impl Into<Name>) -> Self {
        let subject = subject.into();
        Self { kind, subject }
    }

    /// What it says.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// The file or pattern that it is about.
    pub fn subject(&self) -> &Name {
        &self.subject
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.subject, self.kind)
    }
}

impl fmt::Display for WarningKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnknownFormat => "skipped, being of no known format",
            Self::NotAGrid => "skipped, being text among images that is not a grid",
            Self::LinkLoop => "skipped, being a link to a folder that holds it",
            Self::NoFixedCell => "skipped, having only wildcards or pixels that are not opaque",
            Self::UnlikeInput => "skipped, since no pattern can be compared with such cells",
            Self::UnlikePattern => {
                "left out wherever an input's cells cannot be compared with theirs"
            }
            Self::HistoryStates => {
                "the rule is a History or Super one, whose states are compared as they are"
            }
            Self::FirstPageOnly => "only the first of several pages is used",
            Self::Reading(warning) => return warning.fmt(f),
            Self::Lossy => {
                "lossy compression has changed the pixels, so exact search usually finds nothing"
            }
            Self::ColourProfile => {
                "the colour profile differs from a pattern's, so exact search usually finds nothing"
            }
            Self::EndsInSpaces => "the last row or column is all spaces, which must match too",
            Self::LargerThanInput => "the pattern is larger than the input or region",
            Self::OutsideRegion => "the region lies wholly outside",
            Self::PastDefaultLimit(bytes) => {
                let limit = "so a search will refuse it under the default memory limit";
                return write!(f, "building its index takes about {bytes} bytes, {limit}");
            }
        })
    }
}
