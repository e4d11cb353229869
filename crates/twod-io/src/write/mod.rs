//! Writing a page in a common format, a row at a time and without loss.

#[cfg(any(feature = "png", feature = "pnm"))]
mod image;
#[cfg(feature = "life")]
mod life;
#[cfg(feature = "npy")]
mod npy;
#[cfg(any(feature = "text", feature = "csv"))]
mod text;

use std::fmt;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::input::BLOCK;
use crate::kind::Kind;
use crate::page::Page;

/// A format in which [`Page::write`] can write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OutputFormat {
    /// PNG, for any pixels.
    Png,
    /// Binary PBM, for black and white.
    Pbm,
    /// Binary PGM, for opaque greys.
    Pgm,
    /// Binary PPM, for opaque pixels.
    Ppm,
    /// PAM, for any pixels.
    Pam,
    /// The first of PGM, PPM and PAM that is sure to hold the page.
    Pnm,
    /// NumPy's `.npy`, for numbers and opaque greys.
    Npy,
    /// UTF-8 text, for characters and for Life cells of two states.
    Text,
    /// Numbers between commas.
    Csv,
    /// Numbers between tabs.
    Tsv,
    /// Life RLE, for Life cells and whatever converts to them. Runs are never expanded.
    Life,
}

impl OutputFormat {
    /// The format that the extension of `path` stands for, in any case. The error lists them all.
    pub fn from_extension(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        Ok(match extension.to_ascii_lowercase().as_str() {
            "png" => Self::Png,
            "pbm" => Self::Pbm,
            "pgm" => Self::Pgm,
            "ppm" => Self::Ppm,
            "pam" => Self::Pam,
            "pnm" => Self::Pnm,
            "npy" => Self::Npy,
            "txt" => Self::Text,
            "csv" => Self::Csv,
            "tsv" => Self::Tsv,
            "rle" => Self::Life,
            _ => {
                let cause = "the name must end in .png, .pbm, .pgm, .ppm, .pam, .pnm, .npy, .txt, \
                             .csv, .tsv or .rle to say which format to write";
                return Err(
                    Error::new(ErrorKind::Unsupported, cause).in_file(&path.to_string_lossy())
                );
            }
        })
    }

    /// A format that holds every grid of `kind`, and reads back as the same kind.
    pub fn for_kind(kind: Kind) -> Self {
        match kind {
            Kind::Grey8 | Kind::Grey16 | Kind::Rgba8 | Kind::Rgba16 => Self::Png,
            Kind::Character => Self::Text,
            Kind::Integer => Self::Csv,
            Kind::Unsigned8 | Kind::Unsigned16 | Kind::Unsigned64 | Kind::Float | Kind::Boolean => {
                Self::Npy
            }
            Kind::State => Self::Life,
        }
    }
}

impl fmt::Display for OutputFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Pbm => "PBM",
            Self::Pgm => "PGM",
            Self::Ppm => "PPM",
            Self::Pam => "PAM",
            Self::Pnm => "PNM",
            Self::Npy => "NumPy .npy",
            Self::Text => "text",
            Self::Csv => "CSV",
            Self::Tsv => "TSV",
            Self::Life => "Life RLE",
        })
    }
}

impl Page<'_> {
    /// Writes the page to `out`, which needs no buffering, holding a few rows at a time.
    ///
    /// Nothing is ever rounded or dropped: a cell that the format cannot hold is an error, and the
    /// rows before it have then been written. An error of `out` names no file.
    ///
    /// ```
    /// use twod_grid::Grid;
    /// use twod_io::{Kind, OutputFormat, Page, Raster};
    ///
    /// let raster = Raster::new(Kind::Grey8, Grid::from_rows([b"az"])?);
    /// let mut file = Vec::new();
    /// Page::from(raster).write(OutputFormat::Pgm, &mut file)?;
    /// assert_eq!(file, b"P5\n2 1\n255\naz");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn write(self, format: OutputFormat, mut out: impl Write) -> Result<()> {
        write(self, format, &mut out)
    }
}

fn write(page: Page<'_>, format: OutputFormat, out: &mut dyn Write) -> Result<()> {
    use OutputFormat as F;
    let out = &mut BufWriter::with_capacity(BLOCK, out);
    match format {
        #[cfg(feature = "png")]
        F::Png => image::write_png(page, out),
        #[cfg(feature = "pnm")]
        F::Pbm | F::Pgm | F::Ppm | F::Pam | F::Pnm => image::write_pnm(page, format, out),
        #[cfg(feature = "npy")]
        F::Npy => npy::write(page, out),
        #[cfg(feature = "text")]
        F::Text => text::write_characters(page, out),
        #[cfg(feature = "csv")]
        F::Csv | F::Tsv => text::write_numbers(page, format, out),
        #[cfg(feature = "life")]
        F::Life => life::write(page, out),
        #[allow(unreachable_patterns, reason = "reached when a feature is off")]
        _ => Err(Error::left_out(format)),
    }?;
    Ok(out.flush()?)
}

/// The page in the kind that `format` stores.
fn converted(page: Page<'_>, to: Kind, format: OutputFormat) -> Result<Page<'_>> {
    match page.kind().join(to) {
        Ok(_) => page.convert(to),
        Err(_) => Err(page.unfit_for(format)),
    }
}
