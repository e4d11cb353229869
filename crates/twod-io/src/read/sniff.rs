//! Telling a file's format from its start, and from its name where that leaves a doubt.

use std::path::Path;

use super::signature::{
    foreign_binary_format, foreign_text_format, is_pnm, may_be_tga, signature_ahead,
};
use super::text::encoding::{as_utf8, is_text};
use super::text::fields::{content_lines, first_line};
use super::text::table::{Likeness, likeness};
use crate::error::{Error, ErrorKind, Result};
use crate::format::Format;
use crate::input::{BLOCK, Input};
use crate::options::{Options, TextFormat};

/// How far to look past opening comments for the header of a Life file.
const MAX_COMMENT_BYTES: usize = 16 << 20;
const GZIP_SIGNATURE: &[u8] = b"\x1f\x8b";

/// Returns the format, and the input at the first byte for its reader. The name and the options
/// settle only what the content leaves open.
pub(crate) fn recognise(
    mut input: Input,
    name: &str,
    options: &Options,
) -> Result<(Format, Input)> {
    if input.peek(GZIP_SIGNATURE.len())? != GZIP_SIGNATURE {
        return recognise_content(input, name, options);
    }
    #[cfg(not(feature = "gzip"))]
    return Err(Error::left_out("gzip").into_foreign_format());
    #[cfg(feature = "gzip")]
    {
        // Any file may be in there, so one that cannot be recognised is not known to be a grid.
        let (format, mut input) = recognise_content(super::inflate::gzip(input), name, options)
            .map_err(|error| error.at("in its gzip data").into_foreign_format())?;
        if format == Format::Life {
            // That reader stops at the closing mark, before the checksum.
            input.make_seekable(options.memory)?;
        }
        Ok((format, input))
    }
}

fn recognise_content(mut input: Input, name: &str, options: &Options) -> Result<(Format, Input)> {
    // Dark 16-bit PNM samples look like UTF-16, so signatures are tried before any conversion.
    if let Some(format) = signature_ahead(&mut input)? {
        return Ok((format, input));
    }
    let extension = Format::from_extension(name);
    let head = input.peek(BLOCK)?;
    let may_be_named_tga = extension.is_some() || Path::new(name).extension().is_none();
    if is_pnm(head) {
        return Ok((Format::Pnm, input));
    } else if may_be_named_tga && may_be_tga(head) {
        return Ok((Format::Tga, input));
    } else if head.starts_with(b"PK\x03\x04") {
        let format = zip_format(head, name)?;
        #[cfg(feature = "npz")]
        let input = super::npz::require_grid(input, options.memory)?;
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
        return Err(foreign_binary_format(head).map_or_else(|| unknown(head), refused));
    }
    Ok((text_format(&mut input, extension, options)?, input))
}

fn text_format(input: &mut Input, extension: Option<Format>, options: &Options) -> Result<Format> {
    let head = input.peek(BLOCK)?;
    if let (Some(name), None) = (foreign_text_format(head), options.text_format) {
        return Err(refused(name));
    }
    let openings = [
        ("#Life 1.05", Format::Life105),
        ("#Life 1.06", Format::Life106),
        ("[M2]", Format::Macrocell),
    ];
    let start = head.trim_ascii_start();
    let opens = |opening: &str| {
        start
            .get(..opening.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(opening.as_bytes()))
    };
    if let Some((_, format)) = openings.into_iter().find(|(opening, _)| opens(opening)) {
        return Ok(format);
    }
    if has_life_header(input)? {
        return Ok(Format::Life);
    }
    let head = input.peek(BLOCK)?;
    let is_named_text = extension == Some(Format::Text);
    Ok(match (options.text_format, extension) {
        (Some(TextFormat::Text), _) => Format::Text,
        (Some(TextFormat::Csv), _) | (_, Some(Format::Csv)) => Format::Csv,
        (_, Some(Format::Life)) if is_life_without_header(head) => Format::Life,
        _ if likeness(head, is_named_text, &options.table) == Likeness::Table => Format::Csv,
        _ => Format::Text,
    })
}

/// Tells a zip archive by the names of its first members.
fn zip_format(head: &[u8], name: &str) -> Result<Format> {
    const NAME_OFFSET: usize = 30;
    let first_name = head.get(26..).and_then(|rest| {
        let len = u16::from_le_bytes(*rest.first_chunk()?);
        head.get(NAME_OFFSET..)?.get(..len.into())
    });
    let has = |word: &[u8]| memchr::memmem::find(head, word).is_some();
    if first_name.is_some_and(|name| name.ends_with(b".npy")) {
        Ok(Format::Npz)
    } else if has(b"xl/workbook")
        || has(b"xl/worksheets/")
        || name.to_ascii_lowercase().ends_with(".xlsx")
    {
        Err(Error::new(
            ErrorKind::Unsupported,
            "an Excel .xlsx workbook is not supported; save the sheet as CSV",
        )
        .into_foreign_format())
    } else {
        Err(unknown(head))
    }
}

/// Whether the first line after any comments starts like `x = 3,`.
fn has_life_header(input: &mut Input) -> Result<bool> {
    let mut len = BLOCK;
    loop {
        let head = input.peek(len)?;
        let is_all = head.len() < len || len >= MAX_COMMENT_BYTES;
        // The first line is whole if another follows it.
        if is_all
            || content_lines(head).nth(1).is_some()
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

fn refused(format: &str) -> Error {
    Error::unsupported(format).into_foreign_format()
}

fn unknown(head: &[u8]) -> Error {
    let content = match head {
        [0x1f, 0x8b, ..] => "gzip data again, which must be decompressed first",
        [b'P', b'K', 3, 4, ..] => "a zip archive of something other than NumPy arrays",
        [b'%', b'P', b'D', b'F', ..] => "a PDF, which is not a known format",
        _ => "not an image or a grid of any known format",
    };
    Error::new(
        ErrorKind::UnknownFormat,
        format_args!("the file is {content}"),
    )
}
