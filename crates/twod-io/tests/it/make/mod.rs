//! Encoders that share no code with the crate's readers.

pub(crate) mod archive;
pub(crate) mod bmp;
pub(crate) mod fax;
pub(crate) mod gif;
mod image;
pub(crate) mod npy;
pub(crate) mod png;
pub(crate) mod pnm;
pub(crate) mod small;
pub(crate) mod tiff;
pub(crate) mod webp;

use fastrand::Rng;

pub(crate) use self::image::Image;

/// A file, named for its variant.
pub(crate) type Form = (String, Vec<u8>);

/// The image in each format that can hold its samples as they are.
pub(crate) fn forms(image: &Image, rng: &mut Rng) -> Vec<Form> {
    [
        png::forms(image),
        pnm::forms(image),
        tiff::forms(image, rng),
        fax::forms(image, rng),
        bmp::forms(image),
        gif::forms(image),
        webp::forms(image),
        npy::forms(image),
        small::forms(image),
    ]
    .concat()
}
