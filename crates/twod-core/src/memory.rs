//! Heap use as a named tree.

use std::fmt;

/// The heap bytes that a structure keeps, broken down by part.
///
/// ```
/// use twod_core::{Pattern, Profile, StaticMatcher};
///
/// let pattern = twod_grid::Grid::<u8>::from_rows(["abc", "def", "abc"])?;
/// let usage = StaticMatcher::new(Profile::Fast, &[Pattern::searched(pattern.view())])?.memory_usage();
/// assert_eq!(usage.bytes(), usage.parts().iter().map(|part| part.bytes()).sum());
/// assert!(usage.to_string().contains("\n  store: 6 bytes\n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemoryUsage {
    name: &'static str,
    bytes: usize,
    parts: Vec<MemoryUsage>,
}

impl MemoryUsage {
    /// A part that is not broken down further.
    #[doc(hidden)]
    pub fn leaf(name: &'static str, bytes: usize) -> Self {
        Self {
            name,
            bytes,
            parts: Vec::new(),
        }
    }

    /// The sum of `parts`. Parts of one name are merged, and empty ones are left out.
    #[doc(hidden)]
    pub fn from_parts(name: &'static str, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut whole = Self::leaf(name, 0);
        for part in parts.into_iter().filter(|part| part.bytes > 0) {
            whole.bytes += part.bytes;
            whole.merge_part(part);
        }
        whole
    }

    fn merge_part(&mut self, part: Self) {
        match self.parts.iter_mut().find(|known| known.name == part.name) {
            Some(known) => {
                known.bytes += part.bytes;
                part.parts
                    .into_iter()
                    .for_each(|inner| known.merge_part(inner));
            }
            None => self.parts.push(part),
        }
    }

    /// What the bytes hold. The names are for people, and may change from release to release.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The bytes, those of the parts included.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The parts, one level down.
    pub fn parts(&self) -> &[Self] {
        &self.parts
    }

    /// The part called `name`, one level down.
    pub fn part(&self, name: &str) -> Option<&Self> {
        self.parts.iter().find(|part| part.name == name)
    }

    fn write_indented(&self, f: &mut fmt::Formatter<'_>, indent: usize) -> fmt::Result {
        write!(f, "{:indent$}{}: {} bytes", "", self.name, self.bytes)?;
        self.parts.iter().try_for_each(|part| {
            writeln!(f)?;
            part.write_indented(f, indent + 2)
        })
    }
}

/// One line a part, indented by depth.
impl fmt::Display for MemoryUsage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_indented(f, 0)
    }
}
