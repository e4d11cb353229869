//! Telling a file's format from its start.

use crate::error::{Error, ErrorKind, Result};
use crate::format::{Format, LZ78_MAGIC, RLE_MAGIC};
use crate::input::{BLOCK, Input};
use crate::options::Options;

pub(super) fn recognise(
    mut input: Input,
    _extension: Option<Format>,
    _options: &Options,
) -> Result<(Format, Input)> {
    let format = match input.peek(BLOCK)? {
        [] => return Err(Error::new(ErrorKind::UnknownFormat, "the file is empty")),
        [0x89, b'P', b'N', b'G', ..] => Format::Png,
        [b'P', b'1'..=b'7', b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] => Format::Pnm,
        head if head.starts_with(RLE_MAGIC) => Format::TwodRle,
        head if head.starts_with(LZ78_MAGIC) => Format::TwodLz78,
        _ => {
            return Err(Error::new(
                ErrorKind::UnknownFormat,
                "the file is of no known format",
            ));
        }
    };
    Ok((format, input))
}
