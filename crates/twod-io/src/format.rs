//! The file formats, and their names.

use std::fmt;
use std::path::Path;

pub(crate) const RLE_MAGIC: &[u8; 8] = b"\x89twodRLE";
pub(crate) const LZ78_MAGIC: &[u8; 8] = b"\x89twodZ78";

/// A file format. Each is recognised in every build, and read if its cargo feature is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PNG.
    Png,
    /// Netpbm's PBM, PGM, PPM and PAM.
    Pnm,
    /// TIFF and BigTIFF, fax pages included.
    Tiff,
    /// Windows and OS/2 bitmaps.
    Bmp,
    /// GIF.
    Gif,
    /// WebP.
    WebP,
    /// JPEG.
    Jpeg,
    /// NumPy's `.npy`.
    Npy,
    /// Lines of text, one character a cell.
    Text,
    /// Lines of integers between commas, semicolons or tabs.
    Csv,
    /// The run-length format of Life programs.
    Life,
    /// twod's own run-length file.
    TwodRle,
    /// twod's own LZ78 file.
    TwodLz78,
}

impl Format {
    /// The format that the extension of `path` stands for, in any case.
    ///
    /// ```
    /// use twod_io::Format;
    ///
    /// assert_eq!(Format::from_extension("scan.PGM"), Some(Format::Pnm));
    /// ```
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?.to_ascii_lowercase();
        Some(match extension.as_str() {
            "png" | "apng" => Self::Png,
            "pnm" | "pbm" | "pgm" | "ppm" | "pam" => Self::Pnm,
            "tif" | "tiff" => Self::Tiff,
            "bmp" => Self::Bmp,
            "gif" => Self::Gif,
            "webp" => Self::WebP,
            "jpg" | "jpeg" => Self::Jpeg,
            "npy" => Self::Npy,
            "txt" | "cells" => Self::Text,
            "csv" | "tsv" => Self::Csv,
            "rle" => Self::Life,
            _ => return None,
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Pnm => "PNM",
            Self::Tiff => "TIFF",
            Self::Bmp => "BMP",
            Self::Gif => "GIF",
            Self::WebP => "WebP",
            Self::Jpeg => "JPEG",
            Self::Npy => "NumPy .npy",
            Self::Text => "text",
            Self::Csv => "CSV",
            Self::Life => "Life RLE",
            Self::TwodRle => "twod rle",
            Self::TwodLz78 => "twod lz78",
        })
    }
}
