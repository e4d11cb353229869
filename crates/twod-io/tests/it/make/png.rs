//! PNG and APNG, unfiltered.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::{Form, Image};

/// The first column and row of each Adam7 pass, and its steps.
const PASSES: [[usize; 4]; 7] = [
    [0, 0, 8, 8],
    [4, 0, 8, 8],
    [0, 4, 4, 8],
    [2, 0, 4, 4],
    [0, 2, 2, 4],
    [1, 0, 2, 2],
    [0, 1, 1, 2],
];

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    vec![
        ("plain.png".into(), file(image, false, &[])),
        ("interlaced.png".into(), file(image, true, &[])),
    ]
}

/// `extra` chunks go before the image data.
pub(crate) fn file(image: &Image, interlaced: bool, extra: &[u8]) -> Vec<u8> {
    let data = chunk(b"IDAT", &data(image, interlaced));
    [&head(image, interlaced), extra, &data, &chunk(b"IEND", &[])].concat()
}

pub(crate) fn head(image: &Image, interlaced: bool) -> Vec<u8> {
    let colour_type = if image.palette.is_some() {
        3
    } else {
        [0, 4, 2, 6][image.channels - 1]
    };
    let mut header = numbers(&[image.width, image.height]);
    header.extend([image.bits as u8, colour_type, 0, 0, interlaced.into()]);
    let palette = image
        .palette
        .as_ref()
        .map(|palette| chunk(b"PLTE", palette.as_flattened()));
    [
        &b"\x89PNG\r\n\x1a\n"[..],
        &chunk(b"IHDR", &header),
        &palette.unwrap_or_default(),
    ]
    .concat()
}

pub(crate) fn data(image: &Image, interlaced: bool) -> Vec<u8> {
    let passes: &[_] = if interlaced { &PASSES } else { &[[0, 0, 1, 1]] };
    let mut rows = Vec::new();
    for &[left, top, across, down] in passes.iter().filter(|pass| pass[0] < image.width) {
        for y in (top..image.height).step_by(down) {
            let columns = (left..image.width).step_by(across);
            let samples: Vec<u16> = columns.flat_map(|x| image.at(x, y)).copied().collect();
            rows.push(0);
            rows.extend(image.pack(&samples));
        }
    }
    zlib(&rows)
}

pub(crate) fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn numbers(numbers: &[usize]) -> Vec<u8> {
    numbers
        .iter()
        .flat_map(|&number| (number as u32).to_be_bytes())
        .collect()
}

pub(crate) fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let named = [name, body].concat();
    let checksum = crc32fast::hash(&named).to_be_bytes();
    [&numbers(&[body.len()]), &named, &checksum[..]].concat()
}

/// Makes the checksum of each whole chunk right again.
pub(crate) fn reseal(file: &mut [u8]) {
    let mut rest = file.get_mut(8..).unwrap_or_default();
    while let Some((len, after)) = rest.split_first_chunk_mut()
        && let Some((named, after)) =
            after.split_at_mut_checked(4 + u32::from_be_bytes(*len) as usize)
        && let Some((checksum, after)) = after.split_first_chunk_mut()
    {
        *checksum = crc32fast::hash(named).to_be_bytes();
        rest = after;
    }
}
