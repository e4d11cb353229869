//! Lossless WebP, through the `image-webp` crate's encoder.

use image_webp::{ColorType, WebPEncoder};

use super::{Form, Image};

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    let fits = image.bits == 8 && image.palette.is_none();
    Vec::from_iter(fits.then(|| ("lossless.webp".into(), still(image))))
}

pub(crate) fn still(image: &Image) -> Vec<u8> {
    let colour = [
        ColorType::L8,
        ColorType::La8,
        ColorType::Rgb8,
        ColorType::Rgba8,
    ][image.channels - 1];
    let mut file = Vec::new();
    WebPEncoder::new(&mut file)
        .encode(
            &image.packed_rows(),
            image.width as u32,
            image.height as u32,
            colour,
        )
        .unwrap();
    file
}

pub(crate) fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let padding = &[0][..body.len() % 2];
    [name, &(body.len() as u32).to_le_bytes(), body, padding].concat()
}

/// Numbers of three bytes.
pub(crate) fn numbers(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|number| number.to_le_bytes().into_iter().take(3))
        .collect()
}

/// A file with a `VP8X` header before `chunks`.
pub(crate) fn extended(flags: u8, (width, height): (usize, usize), chunks: &[u8]) -> Vec<u8> {
    let header = [vec![flags, 0, 0, 0], numbers(&[width - 1, height - 1])].concat();
    chunk(
        b"RIFF",
        &[&b"WEBP"[..], &chunk(b"VP8X", &header), chunks].concat(),
    )
}
