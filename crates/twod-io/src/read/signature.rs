//! The first bytes of each format, read or not.

use std::io::{self, BufRead};

use super::text::encoding::is_text;
use super::text::fields::first_line;
use crate::format::{Format, LZ78_MAGIC, RLE_MAGIC};
use crate::input::{BLOCK, Input};

/// Every signature is decided by this many bytes.
const SIGNATURE_BYTES: usize = 32;

/// Signatures that no text starts with, so that even a part of one is a cut file.
const BINARY_SIGNATURES: [(&[u8], Format); 5] = [
    (b"\x89PNG", Format::Png),
    (RLE_MAGIC, Format::TwodRle),
    (LZ78_MAGIC, Format::TwodLz78),
    (b"\x93NUMPY", Format::Npy),
    (b"\xff\xd8\xff", Format::Jpeg),
];

/// The format whose signature is ahead. A pipe is waited for only until that is plain, so that the
/// first small frames of a live one are not held back.
pub(super) fn signature_ahead(input: &mut Input) -> io::Result<Option<Format>> {
    let mut wanted = 1;
    loop {
        input.peek(wanted)?;
        let head = input.buffered();
        let head = &head[..head.len().min(BLOCK)];
        let has_size = || first_line(&head.trim_ascii_start()[2..]).is_some();
        let format =
            binary_format(head).or_else(|| (is_pnm(head) && has_size()).then_some(Format::Pnm));
        if head.len() < wanted {
            let is_cut =
                |(signature, _): &(&[u8], Format)| !head.is_empty() && signature.starts_with(head);
            return Ok(format.or(BINARY_SIGNATURES
                .into_iter()
                .find(is_cut)
                .map(|(_, format)| format)));
        }
        if format.is_some() || head.len() >= SIGNATURE_BYTES {
            return Ok(format);
        }
        wanted = head.len() + 1;
    }
}

/// Passes the white space or zeros that may pad an image, and gives the format of the next, if any.
pub(super) fn next_image(input: &mut Input) -> io::Result<Option<Format>> {
    next_image_keeping(input, &mut Vec::new())
}

/// Like [`next_image`], and adds the bytes that were passed, at most a block, to `passed`.
pub(super) fn next_image_keeping(
    input: &mut Input,
    passed: &mut Vec<u8>,
) -> io::Result<Option<Format>> {
    for _ in 0..BLOCK {
        let Some(byte) = input.peek_byte()? else {
            break;
        };
        // XWD and ICO start with fewer than four zeros.
        let is_padding = byte.is_ascii_whitespace() || (byte == 0 && input.peek(4)? == [0; 4]);
        if !is_padding {
            let format = signature_ahead(input)?;
            if format.is_some() || byte != 0 {
                return Ok(format.or(is_pnm(input.buffered()).then_some(Format::Pnm)));
            }
        }
        passed.push(byte);
        input.consume(1);
    }
    Ok(None)
}

fn binary_format(head: &[u8]) -> Option<Format> {
    let mut signatures = BINARY_SIGNATURES.into_iter();
    let signed = signatures.find(|(signature, _)| head.starts_with(signature));
    signed.map(|(_, format)| format).or(match head {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Format::Tiff),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] if !is_text(head) => Some(Format::Gif),
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => Some(Format::WebP),
        // The header's length follows 14 bytes on.
        [b'B', b'M', rest @ ..] if matches!(rest.get(12..16), Some([12..=124, 0, 0, 0])) => {
            Some(Format::Bmp)
        }
        [
            b'q',
            b'o',
            b'i',
            b'f',
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            3 | 4,
            0 | 1,
            ..,
        ] => Some(Format::Qoi),
        // The header's length, version 7, and one of three layouts.
        [0, 0, _, _, 0, 0, 0, 7, 0, 0, 0, 0..=2, 0, 0, 0, 1..=32, ..] => Some(Format::Xwd),
        // An icon or cursor, whose images come after the list of them. A TGA may start as a cursor
        // does, so a cursor's first image must come first.
        [0, 0, kind @ (1 | 2), 0, count @ 1..=255, 0, rest @ ..] => {
            let offset = u32::from_le_bytes(*rest.get(12..)?.first_chunk()?);
            let list_end = 6 + 16 * u32::from(*count);
            let is_later_icon =
                *kind == 1 && matches!(rest[3..6], [0, 0 | 1, 0]) && offset > list_end;
            (offset == list_end || is_later_icon).then_some(Format::Ico)
        }
        _ => None,
    })
}

pub(super) fn is_pnm(head: &[u8]) -> bool {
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

/// TGA has no signature, so this only says that each field of its header has a valid value.
pub(super) fn may_be_tga(head: &[u8]) -> bool {
    let Some(
        &[
            _,
            has_map,
            coding,
            _,
            _,
            _,
            _,
            map_bits,
            _,
            _,
            _,
            _,
            w0,
            w1,
            h0,
            h1,
            bits,
            flags,
        ],
    ) = head.first_chunk()
    else {
        return false;
    };
    let has_valid_pixels = match (has_map, coding) {
        (1, 1 | 9) => matches!((bits, map_bits), (8 | 16, 15 | 16 | 24 | 32)),
        (0 | 1, 2 | 10) => matches!(bits, 15 | 16 | 24 | 32),
        (0, 3 | 11) => matches!(bits, 1 | 8 | 16),
        _ => false,
    };
    has_valid_pixels && w0 | w1 != 0 && h0 | h1 != 0 && flags >> 6 == 0
}

/// The name of a binary format that twod knows of and does not read.
pub(super) fn foreign_binary_format(head: &[u8]) -> Option<&'static str> {
    Some(match head {
        [_, _, _, _, b'f', b't', b'y', b'p', brands @ ..] => {
            let has = |names: &[&[u8; 4]]| {
                brands
                    .as_chunks()
                    .0
                    .iter()
                    .take(8)
                    .any(|brand| names.contains(&brand))
            };
            match (has(&[b"avif", b"avis"]), has(&[b"heic", b"heix", b"mif1"])) {
                (true, _) => "AVIF",
                (_, true) => "HEIF",
                _ => "MP4 or QuickTime video",
            }
        }
        [b'D', b'D', b'S', b' ', 124, 0, ..] => "DDS",
        [10, 0 | 2..=5, 0 | 1, 1 | 2 | 4 | 8, ..] => "PCX",
        [
            12 | 40 | 52 | 56 | 108 | 124,
            0,
            0,
            0,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            _,
            1,
            0,
            ..,
        ] => "DIB, a BMP without its file header,",
        [0xff, 0x0a, ..] | [0, 0, 0, 12, b'J', b'X', b'L', ..] => "JPEG XL",
        [0xff, 0x4f, 0xff, 0x51, ..] | [0, 0, 0, 12, b'j', b'P', ..] => "JPEG 2000",
        [b'8', b'B', b'P', b'S', 0, ..] => "Photoshop's PSD",
        [0x76, 0x2f, 0x31, 1, ..] => "OpenEXR",
        [0x89, b'H', b'D', b'F', ..] => "HDF5",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => "an Office file such as .xls",
        _ => return None,
    })
}

/// The name of a format that is text, but whose characters are not its cells.
pub(super) fn foreign_text_format(head: &[u8]) -> Option<&'static str> {
    let start = head.trim_ascii_start();
    let has = |word: &[u8]| memchr::memmem::find(head, word).is_some();
    if start.starts_with(b"#MCell") {
        Some("MCell")
    } else if start.starts_with(b"/* XPM */") || start.starts_with(b"! XPM2") {
        Some("XPM")
    } else if (start.starts_with(b"#define") || start.starts_with(b"/*"))
        && has(b"_width ")
        && has(b"_bits[]")
    {
        Some("XBM")
    } else {
        None
    }
}
