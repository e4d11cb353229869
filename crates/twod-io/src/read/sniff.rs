//! Telling a file's format from its start.

use super::text::encoding::{as_utf8, is_text};
use super::text::fields::{Separator, integer, is_blank_or_comment};
use crate::error::{Error, ErrorKind, Result};
use crate::format::{Format, LZ78_MAGIC, RLE_MAGIC};
use crate::input::{BLOCK, Input};
use crate::options::{Options, TextFormat};

/// How far to look past opening comments for the header of a Life file.
const MAX_COMMENT_BYTES: usize = 16 << 20;

/// Signatures that no text starts with, so that even a part of one is a cut file.
const BINARY_SIGNATURES: [(&[u8], Format); 5] = [
    (b"\x89PNG", Format::Png),
    (RLE_MAGIC, Format::TwodRle),
    (LZ78_MAGIC, Format::TwodLz78),
    (b"\x93NUMPY", Format::Npy),
    (b"\xff\xd8\xff", Format::Jpeg),
];

/// Returns the format, and the input at the first byte for its reader. `extension` and the options
/// settle only what the content leaves open.
pub(crate) fn recognise(
    mut input: Input,
    extension: Option<Format>,
    options: &Options,
) -> Result<(Format, Input)> {
    // Dark 16-bit PNM samples look like UTF-16, so the header is tried before any conversion.
    let head = input.peek(BLOCK)?;
    if let Some(format) = binary_format(head).or(is_pnm(head).then_some(Format::Pnm)) {
        return Ok((format, input));
    }
    let mut input = as_utf8(input)?;
    let head = input.peek(BLOCK)?;
    if head.is_empty() {
        return Err(Error::new(ErrorKind::UnknownFormat, "the file is empty"));
    }
    if is_pnm(head) {
        return Ok((Format::Pnm, input));
    }
    if !is_text(head) || head.starts_with(b"%PDF-") {
        return Err(unknown(head));
    }
    if head.starts_with(b"#Life 1.0") || head.starts_with(b"[M2]") {
        return Err(Error::unsupported(
            "a Life 1.05, Life 1.06 or macrocell file, unlike Life RLE,",
        ));
    }
    if has_life_header(&mut input)? {
        return Ok((Format::Life, input));
    }
    let head = input.peek(BLOCK)?;
    let format = match (options.text_format, extension) {
        (Some(TextFormat::Text), _) => Format::Text,
        (Some(TextFormat::Csv), _) | (_, Some(Format::Csv)) => Format::Csv,
        (_, Some(Format::Life)) if is_life_without_header(head) => Format::Life,
        (_, Some(Format::Text)) if is_csv(head, usize::MAX) => Format::Csv,
        (_, Some(Format::Text)) => Format::Text,
        _ if is_csv(head, 1) => Format::Csv,
        _ => Format::Text,
    };
    Ok((format, input))
}

fn binary_format(head: &[u8]) -> Option<Format> {
    let signed = BINARY_SIGNATURES.into_iter().find(|(signature, _)| {
        head.starts_with(signature) || (!head.is_empty() && signature.starts_with(head))
    });
    signed.map(|(_, format)| format).or(match head {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Format::Tiff),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] if !is_text(head) => Some(Format::Gif),
        [b'R', b'I', b'F', b'F', rest @ ..] if rest.get(4..8) == Some(b"WEBP") => {
            Some(Format::WebP)
        }
        // The header's length follows 14 bytes on.
        [b'B', b'M', rest @ ..] if matches!(rest.get(12..16), Some([12..=124, 0, 0, 0])) => {
            Some(Format::Bmp)
        }
        _ => None,
    })
}

fn is_pnm(head: &[u8]) -> bool {
    match head.trim_ascii_start() {
        [b'P', b'7', b'\n' | b'\r', rest @ ..] => {
            let starts = ["WIDTH", "HEIGHT", "DEPTH", "MAXVAL", "TUPLTYPE", "#"];
            starts
                .iter()
                .any(|start| rest.trim_ascii_start().starts_with(start.as_bytes()))
        }
        [b'P', b'1'..=b'6', rest @ ..] => {
            rest.first()
                .is_some_and(|&byte| byte.is_ascii_whitespace() || byte == b'#')
                && first_line(rest).is_none_or(|line| line[0].is_ascii_digit())
        }
        _ => false,
    }
}

fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = head.split(|byte| matches!(byte, b'\n' | b'\r'));
    lines.filter(|line| !is_blank_or_comment(line))
}

/// The first line that is neither blank nor a comment, trimmed.
fn first_line(head: &[u8]) -> Option<&[u8]> {
    lines(head).next().map(<[u8]>::trim_ascii)
}

/// Whether the first line after any comments starts like `x = 3,`.
fn has_life_header(input: &mut Input) -> Result<bool> {
    let mut len = BLOCK;
    loop {
        let head = input.peek(len)?;
        let is_all = head.len() < len || len >= MAX_COMMENT_BYTES;
        // The first line is whole if another follows it.
        if is_all
            || lines(head).nth(1).is_some()
            || first_line(head).is_some_and(|line| line.len() > 80)
        {
            let squeezed = first_line(head)
                .unwrap_or_default()
                .iter()
                .filter(|b| !b.is_ascii_whitespace());
            let squeezed: Vec<u8> = squeezed.take(80).map(u8::to_ascii_lowercase).collect();
            let rest = squeezed.strip_prefix(b"x=").unwrap_or_default();
            let digits = rest
                .iter()
                .take_while(|&&b| b.is_ascii_digit() || b == b'-')
                .count();
            return Ok(digits > 0 && rest[digits..].starts_with(b",y"));
        }
        len *= 4;
    }
}

/// Whether the text is a Life file that was cut before its cells, or never had a header.
fn is_life_without_header(head: &[u8]) -> bool {
    first_line(head)
        .is_none_or(|line| line[0] == b'x' || line.contains(&b'$') || line.ends_with(b"!"))
}

/// Whether the first `count` whole lines are integers, two or more to the first, between marks.
fn is_csv(head: &[u8], count: usize) -> bool {
    // A full block may stop inside a field.
    let is_end = |byte: &u8| b"\n\r,;\t".contains(byte);
    let whole = match head.iter().rposition(is_end) {
        Some(end) if head.len() == BLOCK => &head[..end],
        _ => head,
    };
    let mut lines = lines(whole)
        .map(|line| str::from_utf8(line).unwrap_or("?"))
        .peekable();
    let Some(&first) = lines.peek() else {
        return false;
    };
    let separator = Separator::of(first);
    Separator::declared(first).is_some()
        || (matches!(separator, Separator::Mark(b',' | b';' | b'\t'))
            && separator.split(first).nth(1).is_some()
            && (lines.take(count).flat_map(|line| separator.split(line)))
                .all(|field| integer(field).is_ok()))
}

fn unknown(head: &[u8]) -> Error {
    let content = match head {
        [0x1f, 0x8b, ..] => "gzip data, which must be decompressed first",
        [b'P', b'K', 3, 4, ..] => {
            "a zip archive, such as .npz or .xlsx, which is not a known format"
        }
        [b'%', b'P', b'D', b'F', ..] => "a PDF, which is not a known format",
        _ => "not an image or a grid of any known format",
    };
    Error::new(
        ErrorKind::UnknownFormat,
        format_args!("the file is {content}"),
    )
}
