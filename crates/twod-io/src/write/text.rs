//! Writing text grids, CSV and TSV.

use std::io::Write;

use twod_grid::RowSource;

use super::{OutputFormat, converted};
use crate::error::{Error, ErrorKind, Result};
use crate::kind::Kind;
use crate::page::Page;

#[cfg(feature = "text")]
pub(super) fn write_characters(page: Page<'_>, out: &mut impl Write) -> Result<()> {
    let facts = page.facts.clone();
    let mut rows = converted(page, Kind::Character, OutputFormat::Text)?.into_rows::<u32>()?;
    let mut line = String::new();
    while let Some(row) = rows.next_row()? {
        line.clear();
        for &cell in row {
            let fits = |&character: &char| !matches!(character, '\n' | '\r' | '\0');
            line.push(char::from_u32(cell).filter(fits).ok_or_else(|| {
                let cause = format_args!("U+{cell:04X} cannot stand in a line of text");
                facts.locate(Error::new(ErrorKind::UnlikeKinds, cause))
            })?);
        }
        writeln!(out, "{line}")?;
    }
    Ok(())
}

#[cfg(feature = "csv")]
pub(super) fn write_numbers(
    page: Page<'_>,
    format: OutputFormat,
    out: &mut impl Write,
) -> Result<()> {
    let separator = if format == OutputFormat::Tsv {
        "\t"
    } else {
        ","
    };
    let mut rows = converted(page, Kind::Integer, format)?.into_rows::<u64>()?;
    while let Some(row) = rows.next_row()? {
        for (x, &cell) in row.iter().enumerate() {
            write!(
                out,
                "{}{}",
                if x == 0 { "" } else { separator },
                cell as i64
            )?;
        }
        writeln!(out)?;
    }
    Ok(())
}
