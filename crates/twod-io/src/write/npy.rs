//! Writing NumPy's `.npy`, version 1.0.

use std::io::Write;

use super::OutputFormat;
use crate::error::Result;
use crate::kind::Kind;
use crate::page::Page;
use crate::raster::Cells;

/// The magic string, the version and the header's length.
const PREAMBLE_BYTES: usize = 10;

pub(super) fn write(page: Page<'_>, out: &mut impl Write) -> Result<()> {
    let (kind, width, height) = (page.kind(), page.width(), page.height());
    let order = if cfg!(target_endian = "little") {
        '<'
    } else {
        '>'
    };
    let (order, code) = match kind {
        Kind::Boolean => ('|', "b1"),
        Kind::Grey8 | Kind::Unsigned8 | Kind::State => ('|', "u1"),
        Kind::Grey16 | Kind::Unsigned16 => (order, "u2"),
        Kind::Unsigned64 => (order, "u8"),
        Kind::Integer => (order, "i8"),
        Kind::Float => (order, "f8"),
        _ => return Err(page.unfit_for(OutputFormat::Npy)),
    };
    let mut decoding = page.into_decoding()?;
    let header = format!(
        "{{'descr': '{order}{code}', 'fortran_order': False, 'shape': ({height}, {width}), }}"
    );
    // The data starts at a multiple of 64 bytes.
    let len = (PREAMBLE_BYTES + header.len() + 1).next_multiple_of(64) - PREAMBLE_BYTES;
    out.write_all(b"\x93NUMPY\x01\x00")?;
    out.write_all(&(len as u16).to_le_bytes())?;
    writeln!(out, "{header:<0$}", len - 1)?;
    let mut row = Cells::zeroed(kind, width);
    while decoding.read_row(row.bytes_mut())? {
        out.write_all(row.bytes())?;
    }
    Ok(())
}
