//! Telling text from binary data, and bringing text to UTF-8 without a byte-order mark.

use std::io::{self, BufRead, Read};

use crate::error::{Error, Result};
use crate::input::{BLOCK, Input};

/// Whether a byte or code unit below 32 is one that text may hold: white space, Control-Z or escape.
fn suits_text(unit: u16) -> bool {
    unit >= 32 || matches!(unit, 9..=13 | 0x1a | 0x1b)
}

/// Whether `head` is UTF-8 text, or mostly ASCII and so likely text in a legacy code page.
pub(crate) fn is_text(head: &[u8]) -> bool {
    let is_utf8 = str::from_utf8(head)
        .map_or_else(|e| e.error_len().is_none() && head.len() == BLOCK, |_| true);
    head.iter().all(|&byte| suits_text(byte.into()))
        && (is_utf8 || 2 * head.iter().filter(|byte| byte.is_ascii()).count() > head.len())
}

/// The input as UTF-8 after any byte-order mark. Anything that is not UTF-16 passes unchanged.
pub(crate) fn as_utf8(mut input: Input) -> Result<Input> {
    let head = input.peek(BLOCK)?;
    let (mark_bytes, unit): (usize, fn([u8; 2]) -> u16) = match head {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Error::unsupported(
                "text in UTF-32, unlike UTF-8 and UTF-16,",
            ));
        }
        [0xff, 0xfe, ..] => (2, u16::from_le_bytes),
        [0xfe, 0xff, ..] => (2, u16::from_be_bytes),
        _ if is_unmarked_utf16(head, u16::from_le_bytes) => (0, u16::from_le_bytes),
        _ if is_unmarked_utf16(head, u16::from_be_bytes) => (0, u16::from_be_bytes),
        _ => return Ok(skip_marks(input)?),
    };
    input.consume(mark_bytes);
    let utf8 = io::Cursor::new(Vec::new());
    Ok(skip_marks(Input::pipe(Box::new(Utf16 {
        input,
        unit,
        utf8,
    })))?)
}

/// A tool that adds a mark to a marked file leaves two.
fn skip_marks(mut input: Input) -> io::Result<Input> {
    const MARK: &[u8] = "\u{feff}".as_bytes();
    while input.peek(MARK.len())? == MARK {
        input.consume(MARK.len());
    }
    Ok(input)
}

/// Mostly ASCII, and with no unit that text would not hold.
fn is_unmarked_utf16(head: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let (pairs, odd) = head.as_chunks();
    let units = || pairs.iter().map(|&pair| unit(pair));
    odd.is_empty()
        && units().all(suits_text)
        && 2 * units().filter(|&unit| unit < 0x80).count() > pairs.len()
}

struct Utf16 {
    input: Input,
    unit: fn([u8; 2]) -> u16,
    /// Converted, and not yet handed out.
    utf8: io::Cursor<Vec<u8>>,
}

impl Read for Utf16 {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        if self.utf8.fill_buf()?.is_empty() {
            let block = self.input.peek(BLOCK)?;
            let mut pairs = block.as_chunks().0;
            if pairs.is_empty() && !block.is_empty() {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
            // The first half of a surrogate pair waits for the second.
            if let [whole @ .., last] = pairs
                && !whole.is_empty()
                && (0xd800..0xdc00).contains(&(self.unit)(*last))
            {
                pairs = whole;
            }
            let mut utf8 = Vec::with_capacity(block.len());
            for character in char::decode_utf16(pairs.iter().map(|&pair| (self.unit)(pair))) {
                match character {
                    Ok(character) => utf8.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                    // Not UTF-8 either, so the reader reports it with its line.
                    Err(_) => utf8.push(0xff),
                }
            }
            let used = 2 * pairs.len();
            self.input.consume(used);
            self.utf8 = io::Cursor::new(utf8);
        }
        self.utf8.read(target)
    }
}
