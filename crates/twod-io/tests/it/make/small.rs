//! TGA, QOI, XWD and ICO.

use super::{Form, Image, png};

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    if image.bits != 8 || image.palette.is_some() || image.channels < 3 {
        return Vec::new();
    }
    let mut forms = vec![
        ("a.qoi".into(), qoi(image)),
        ("a.ico".into(), ico(&[png::file(image, false, &[])])),
    ];
    // An alpha that is 0 throughout counts as none.
    if image
        .samples
        .chunks(image.channels)
        .any(|pixel| pixel.get(3) != Some(&0))
    {
        forms.extend(
            [false, true].map(|packed| (format!("packed-{packed}.tga"), tga(image, packed))),
        );
    }
    if image.channels == 3 {
        forms.extend([3, 4].map(|bytes| (format!("{bytes}-bytes.xwd"), xwd(image, bytes))));
    }
    forms
}

fn bgr(image: &Image, x: usize, y: usize) -> Vec<u8> {
    let mut pixel = Vec::from_iter(image.at(x, y).iter().map(|&sample| sample as u8));
    pixel.swap(0, 2);
    pixel
}

/// From the bottom up, or else from the top down in runs of one pixel.
pub(crate) fn tga(image: &Image, packed: bool) -> Vec<u8> {
    let mut file = vec![0; 12];
    file[2] = if packed { 10 } else { 2 };
    file.extend(
        [image.width, image.height]
            .map(|side| (side as u16).to_le_bytes())
            .as_flattened(),
    );
    file.extend([
        8 * image.channels as u8,
        0x20 * u8::from(packed) + 8 * (image.channels as u8 - 3),
    ]);
    for row in 0..image.height {
        for x in 0..image.width {
            file.extend(packed.then_some(0x80));
            file.extend(bgr(
                image,
                x,
                if packed { row } else { image.height - 1 - row },
            ));
        }
    }
    file
}

pub(crate) fn qoi(image: &Image) -> Vec<u8> {
    let samples = Vec::from_iter(image.samples.iter().map(|&sample| sample as u8));
    let mut file = [
        &b"qoif"[..],
        &png::numbers(&[image.width, image.height]),
        &[image.channels as u8, 0],
    ]
    .concat();
    for pixel in samples.chunks(image.channels) {
        file.push(0xfb + image.channels as u8);
        file.extend(pixel);
    }
    [file, 1_u64.to_be_bytes().into()].concat()
}

/// Pixels of three bytes have their high byte first, and those of four their low byte.
pub(crate) fn xwd(image: &Image, bytes: usize) -> Vec<u8> {
    let mut data = Vec::new();
    for i in 0..image.width * image.height {
        let [blue, green, red] = bgr(image, i % image.width, i / image.width)[..] else {
            panic!("XWD has no alpha");
        };
        data.extend(if bytes == 3 {
            vec![red, green, blue]
        } else {
            vec![blue, green, red, 7]
        });
    }
    let header = xwd_header((image.width, image.height), 8 * bytes, bytes == 3, 0);
    [header, data].concat()
}

/// True colour, unless there are `colours`.
pub(crate) fn xwd_header(
    (width, height): (usize, usize),
    bits: usize,
    high_first: bool,
    colours: usize,
) -> Vec<u8> {
    let (order, stride) = (usize::from(high_first), (width * bits).div_ceil(8));
    let class = if colours == 0 { 4 } else { 3 };
    let picture = png::numbers(&[
        104,
        7,
        2,
        bits.min(24),
        width,
        height,
        0,
        order,
        8,
        order,
        8,
        bits,
        stride,
    ]);
    let colour = png::numbers(&[class, 0xff_0000, 0xff00, 0xff, 8, colours, colours]);
    [picture, colour, vec![0; 20], b"xwd\0".into()].concat()
}

pub(crate) fn ico(images: &[Vec<u8>]) -> Vec<u8> {
    let mut file = vec![0, 0, 1, 0, images.len() as u8, 0];
    let mut offset = 6 + 16 * images.len();
    for image in images {
        file.extend(
            [0, 0, image.len(), offset]
                .map(|word| (word as u32).to_le_bytes())
                .as_flattened(),
        );
        offset += image.len();
    }
    [file, images.concat()].concat()
}
