//! Opening inputs and writing outputs, where `-` is the standard stream.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Result, bail};
use same_file::Handle;
use twod::saved::replace_file;
use twod_image::Name;
use twod_io::{Options, OutputFormat, Page, Reader};

use crate::console::Console;

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn open(options: &Options, path: &Path) -> Result<Reader, twod_io::Error> {
    if is_standard_stream(path) {
        options.read(io::stdin(), "-")
    } else {
        options.open(path)
    }
}

/// Fails if writing `output` would destroy one of the files that the command reads.
pub(crate) fn refuse_overwriting<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    // Only regular files are opened, since a pipe could block or lose data.
    let handle = |path: &Path| {
        path.is_file()
            .then(|| Handle::from_path(path).ok())
            .flatten()
    };
    let Some(target) = handle(output).filter(|_| !is_standard_stream(output)) else {
        return Ok(());
    };
    for input in inputs {
        let source = if is_standard_stream(input) {
            Handle::stdin().ok()
        } else {
            handle(input)
        };
        if source.as_ref() == Some(&target) {
            bail!(
                "{}: the output would overwrite a file that this command reads",
                Name::from(output)
            );
        }
    }
    Ok(())
}

/// Lets `write` fill the file at `path`, which changes only if all goes well.
pub(crate) fn write_file(
    path: &Path,
    mut console: &Console,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if is_standard_stream(path) {
        return write(&mut console);
    }
    replace_file(path, write).map_err(|error| match error.downcast::<twod_io::Error>() {
        // An error that names no input is the output's.
        Ok(error) => error.in_file(&Name::from(path).to_string()).into(),
        Err(other) => other,
    })
}

/// The format that an output's extension asks for, or `None` on standard output.
pub(crate) fn format_of(output: &Path) -> Result<Option<OutputFormat>> {
    Ok((!is_standard_stream(output))
        .then(|| OutputFormat::from_extension(output))
        .transpose()?)
}

/// Writes a page in `format`, or else in the usual one for its kind of cell.
pub(crate) fn write_page(
    page: Page<'_>,
    format: Option<OutputFormat>,
    out: &mut dyn Write,
) -> Result<()> {
    let format = format.unwrap_or(OutputFormat::for_kind(page.kind()));
    Ok(page.write(format, out)?)
}
