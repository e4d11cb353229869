//! Every reader and writer, on files that the tests make. `files/` holds the few that they cannot:
//! lossy pictures of a colour ramp, and released versions of twod's own formats.

mod animation;
mod archives;
mod bmp;
mod compressed;
mod csv;
mod damage;
mod fax;
mod gif;
mod kinds;
mod life;
mod life_layouts;
mod limits;
mod lossless;
mod lossy;
mod make;
mod npy;
mod orientation;
mod png;
mod pnm;
mod recognition;
mod sequences;
mod small_formats;
mod streaming;
mod support;
mod text;
mod tiff;
mod tiff_colour;
mod writing;
