//! The names of files and patterns, which are bytes, and how they are printed.

use std::ffi::OsStr;
use std::fmt::{self, Write};

/// A path as typed or walked, or a pattern's name. It need not be UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name(Vec<u8>);

impl Name {
    pub(crate) fn new(bytes: impl Into<Vec<u8>>) -> Self {
        Self(bytes.into())
    }

    pub(crate) fn of(path: impl AsRef<OsStr>) -> Self {
        Self::new(path.as_ref().as_encoded_bytes())
    }

    /// This name with `#number` after it.
    pub(crate) fn numbered(&self, number: u64) -> Self {
        Self([&self.0[..], format!("#{number}").as_bytes()].concat())
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// A JSON string, in which a byte that is not UTF-8 is spelt `\xNN`.
    pub(crate) fn to_json(&self) -> String {
        serde_json::Value::String(spell(&self.0, String::push)).to_string()
    }
}

/// One line without tabs, from which the bytes can be recovered.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&spell(&self.0, |out, character| match character {
            '\\' => out.push_str(r"\\"),
            _ => push_visible(out, character),
        }))
    }
}

/// A message that cannot break its line or drive a terminal, whatever it quotes.
pub(crate) fn without_controls(message: &str) -> String {
    spell(message.as_bytes(), push_visible)
}

fn spell(bytes: &[u8], push: impl Fn(&mut String, char)) -> String {
    let mut out = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        chunk
            .valid()
            .chars()
            .for_each(|character| push(&mut out, character));
        push_hex(&mut out, chunk.invalid());
    }
    out
}

fn push_visible(out: &mut String, character: char) {
    match character {
        '\t' | '\n' | '\r' => out.extend(character.escape_default()),
        _ if character.is_control() => push_hex(out, character.encode_utf8(&mut [0; 4]).as_bytes()),
        _ => out.push(character),
    }
}

fn push_hex(out: &mut String, bytes: &[u8]) {
    for byte in bytes {
        write!(out, r"\x{byte:02x}").expect("a string takes any text");
    }
}
