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
    /// The file describes more pages than it lists.
    UnreadPages,
}

impl fmt::Display for ReadWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::UnreadSamples => {
                "its pixels have samples past colour and alpha, which are not read"
            }
            Self::UnreadPages => {
                "it describes more pages than it lists, and only the listed ones are read"
            }
        })
    }
}
