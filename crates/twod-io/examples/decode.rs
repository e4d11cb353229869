//! Streams every page of the named files (`-` is standard input), and prints each page's size, kind
//! and a checksum of its cells. It shows what decoding alone costs.

use std::process::ExitCode;

use twod_grid::{RowSource, Symbol};
use twod_io::{Error, Options, Page, with_cell_type};

fn main() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for name in std::env::args().skip(1) {
        if let Err(error) = describe(&name) {
            eprintln!("{error}");
            status = ExitCode::from(2);
        }
    }
    status
}

fn describe(name: &str) -> Result<(), Error> {
    let mut reader = match name {
        "-" => Options::new().read(std::io::stdin(), "standard input")?,
        path => Options::new().open(path)?,
    };
    while let Some(page) = reader.next_page()? {
        let (width, height, kind) = (page.width(), page.height(), page.kind());
        let checksum = with_cell_type!(kind, T => checksum::<T>(page)?);
        println!("{width}x{height} {kind}, checksum {checksum:08x}");
    }
    Ok(())
}

fn checksum<T: Symbol>(page: Page<'_>) -> Result<u32, Error> {
    let (mut rows, mut hasher) = (page.into_rows::<T>()?, crc32fast::Hasher::new());
    while let Some(row) = rows.next_row()? {
        hasher.update(bytemuck::cast_slice(row));
    }
    Ok(hasher.finalize())
}
