//! NumPy's `.npy`.

use super::{Form, Image};

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    let descr = match (image.channels, image.bits, &image.palette) {
        (1, 1, None) => "|b1",
        (1, 8, None) => "|u1",
        (1, 16, None) => ">u2",
        (3 | 4, 8 | 16, None) => {
            return [false, true]
                .map(|by_columns| picture(image, by_columns))
                .into();
        }
        _ => return Vec::new(),
    };
    let cell = |x, y| image.at(x, y)[0].into();
    let form = |by_columns| {
        let file = array(descr, by_columns, (image.width, image.height), cell);
        (format!("by-columns-{by_columns}.npy"), file)
    };
    vec![form(false), form(true)]
}

fn picture(image: &Image, by_columns: bool) -> Form {
    let (width, height, channels) = (image.width, image.height, image.channels);
    let descr = if image.bits == 8 { "|u1" } else { "<u2" };
    let mut file = header(
        descr,
        by_columns,
        &format!("({height}, {width}, {channels})"),
    );
    for i in 0..image.samples.len() {
        let sample = match by_columns {
            true => image.at(i / height % width, i % height)[i / height / width],
            false => image.samples[i],
        };
        file.extend(&sample.to_le_bytes()[..image.bits / 8]);
    }
    (format!("picture-by-columns-{by_columns}.npy"), file)
}

/// `descr` is like `<i4`.
pub(crate) fn array(
    descr: &str,
    by_columns: bool,
    (width, height): (usize, usize),
    cell: impl Fn(usize, usize) -> i64,
) -> Vec<u8> {
    let mut file = header(descr, by_columns, &format!("({height}, {width})"));
    let len: usize = descr[2..].parse().unwrap();
    for i in 0..width * height {
        let value = if by_columns {
            cell(i / height, i % height)
        } else {
            cell(i % width, i / width)
        };
        match descr.starts_with('>') {
            true => file.extend(&value.to_be_bytes()[8 - len..]),
            false => file.extend(&value.to_le_bytes()[..len]),
        }
    }
    file
}

pub(crate) fn header(descr: &str, by_columns: bool, shape: &str) -> Vec<u8> {
    let order = if by_columns { "True" } else { "False" };
    let text = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [
        &b"\x93NUMPY\x01\0"[..],
        &(text.len() as u16).to_le_bytes(),
        text.as_bytes(),
    ]
    .concat()
}
