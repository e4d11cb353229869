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
    /// Lines of numbers between commas, semicolons, tabs or blanks.
    Csv,
    /// The run-length format of Life programs.
    Life,
    /// twod's own run-length file.
    TwodRle,
    /// twod's own LZ78 file.
    TwodLz78,
    /// NumPy's `.npz`, an archive of arrays.
    Npz,
    /// Life 1.05.
    Life105,
    /// Life 1.06.
    Life106,
    /// Golly's macrocell format.
    Macrocell,
    /// Windows icons and cursors.
    Ico,
    /// Truevision TGA.
    Tga,
    /// QOI.
    Qoi,
    /// X11 window dumps.
    Xwd,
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
            "npz" => Self::Npz,
            "lif" | "life" => Self::Life105,
            "mc" => Self::Macrocell,
            "ico" | "cur" => Self::Ico,
            "tga" => Self::Tga,
            "qoi" => Self::Qoi,
            "xwd" => Self::Xwd,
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
            Self::Npz => "NumPy .npz",
            Self::Life105 => "Life 1.05",
            Self::Life106 => "Life 1.06",
            Self::Macrocell => "macrocell",
            Self::Ico => "ICO",
            Self::Tga => "TGA",
            Self::Qoi => "QOI",
            Self::Xwd => "XWD",
        })
    }
}
