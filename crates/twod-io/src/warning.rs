//! What the user should know about a page that was read all the same.

use std::fmt;

/// A reason why a page may not be the grid that its author meant.
///
/// It displays as one sentence, without the file's name, that gives the cause and the program's
/// option that settles it, if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ReadWarning {
    /// Each pixel has more samples than colour and alpha, such as the bands of a satellite image.
    UnreadSamples,
    /// The file holds more images than are read as its pages.
    UnreadPages,
    /// Some arrays of an `.npz` file are not grids.
    UnreadArrays,
    /// A table's first row is 0, 1, 2 and so on. See [`Options::labels`](crate::Options::labels).
    CountingRow,
    /// A table's first column counts its rows. See [`Options::labels`](crate::Options::labels).
    CountingColumn,
    /// A text grid is also a table. See [`Options::text_format`](crate::Options::text_format).
    NumbersAsText,
}

impl fmt::Display for ReadWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnreadSamples => {
                "samples past each pixel's colour and alpha are not read; to search every band, \
                 save each as a page, or save the picture as RGB"
            }
            Self::UnreadPages => {
                "the file holds further images that it does not list as pages, and they are not \
                 read; to search them, save each as a page or a file of its own"
            }
            Self::UnreadArrays => "arrays that are neither grids nor pictures are not read",
            Self::CountingRow => {
                "the first row counts 0, 1, 2, ... like a header, but is read as cells; \
                 --labels row drops it, and --labels none keeps it"
            }
            Self::CountingColumn => {
                "the first column counts the rows like an index, but is read as cells; \
                 --labels column drops it, and --labels none keeps it"
            }
            Self::NumbersAsText => {
                "a text file of separated numbers is read as characters, unless it is compared \
                 with numbers; --text-format csv reads it as numbers, and --text-format text as \
                 characters"
            }
        })
    }
}
