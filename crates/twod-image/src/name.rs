//! The names of files and patterns, which are bytes, and how they are printed.

use std::borrow::{Borrow, Cow};
use std::ffi::OsStr;
use std::fmt::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The name of a pattern or an input: a path as it was given or walked, or any text. It need not be
/// UTF-8, and is cheap to clone.
///
/// It displays as one line that cannot drive a terminal, and from which its bytes can be recovered.
///
/// ```
/// let name = twod_image::Name::from("two\nlines");
/// assert_eq!(name, "two\nlines");
/// assert_eq!(name.to_string(), r"two\nlines");
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(Arc<[u8]>);

impl Name {
    /// The name as it was given.
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// The name as it was given, with U+FFFD for bytes that are not UTF-8.
    pub fn to_string_lossy(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.0)
    }

    /// The name as text in which only the bytes that are not UTF-8 are escaped, as `\xNN`.
    #[doc(hidden)]
    pub fn to_unicode(&self) -> String {
        spell(&self.0, String::push)
    }

    /// This name with `#number` after it.
    pub(crate) fn numbered(&self, number: u64) -> Self {
        Self::from([&self.0[..], format!("#{number}").as_bytes()].concat())
    }
}

macro_rules! names_from {
    ($($source:ty, $value:ident => $bytes:expr;)*) => {$(
        impl From<$source> for Name {
            fn from($value: $source) -> Self {
                Self(Arc::from($bytes))
            }
        }
    )*};
}

names_from! {
    &[u8], bytes => bytes;
    Vec<u8>, bytes => bytes;
    &str, text => text.as_bytes();
    String, text => text.as_bytes();
    &String, text => text.as_bytes();
    &OsStr, text => text.as_encoded_bytes();
    &Path, path => path.as_os_str().as_encoded_bytes();
    PathBuf, path => path.as_os_str().as_encoded_bytes();
    &PathBuf, path => path.as_os_str().as_encoded_bytes();
}

impl From<&Self> for Name {
    fn from(name: &Self) -> Self {
        name.clone()
    }
}

impl Borrow<[u8]> for Name {
    fn borrow(&self) -> &[u8] {
        &self.0
    }
}

impl PartialEq<str> for Name {
    fn eq(&self, text: &str) -> bool {
        *self.0 == *text.as_bytes()
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, text: &&str) -> bool {
        self == *text
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&spell(&self.0, |out, character| match character {
            // On Windows a backslash parts folders, and no file's name has a control character.
            '\\' if !cfg!(windows) => out.push_str(r"\\"),
            _ => push_visible(out, character),
        }))
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\"{self}\"")
    }
}

/// Whether `character` can drive a terminal, break a line, or reorder the text around it.
pub fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{206f}'
        )
}

/// A message that stays one line of plain text, whatever it quotes.
pub fn without_controls(message: &[u8]) -> String {
    spell(message, push_visible)
}

/// The valid characters of `bytes` as `push` writes them, and the other bytes as `\xNN`.
fn spell(bytes: &[u8], push: impl Fn(&mut String, char)) -> String {
    let mut out = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            push(&mut out, character);
        }
        push_hex(&mut out, chunk.invalid());
    }
    out
}

fn push_visible(out: &mut String, character: char) {
    match character {
        '\t' | '\n' | '\r' => out.extend(character.escape_default()),
        _ if is_invisible(character) => {
            push_hex(out, character.encode_utf8(&mut [0; 4]).as_bytes());
        }
        _ => out.push(character),
    }
}

fn push_hex(out: &mut String, bytes: &[u8]) {
    for byte in bytes {
        write!(out, r"\x{byte:02x}").expect("a string takes any text");
    }
}
