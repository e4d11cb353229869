//! GIF, through the `gif` crate's encoder.

use gif::{Encoder, Frame};

use super::{Form, Image};

pub(crate) fn forms(image: &Image) -> Vec<Form> {
    let Some(palette) = &image.palette else {
        return Vec::new();
    };
    let form = |interlaced| {
        let frame = frame(image, interlaced);
        let file = file((frame.width, frame.height), palette, &[frame]);
        (format!("interlaced-{interlaced}.gif"), file)
    };
    vec![form(false), form(true)]
}

pub(crate) fn frame(image: &Image, interlaced: bool) -> Frame<'static> {
    let passes: &[_] = if interlaced {
        &[(0, 8), (4, 8), (2, 4), (1, 2)]
    } else {
        &[(0, 1)]
    };
    let rows = passes
        .iter()
        .flat_map(|&(top, step)| (top..image.height).step_by(step));
    Frame {
        width: image.width as u16,
        height: image.height as u16,
        interlaced,
        buffer: rows
            .flat_map(|y| image.row(y))
            .map(|&index| index as u8)
            .collect(),
        ..Frame::default()
    }
}

pub(crate) fn file(
    (width, height): (u16, u16),
    palette: &[[u8; 3]],
    frames: &[Frame<'_>],
) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), width, height, palette.as_flattened()).unwrap();
    for frame in frames {
        encoder.write_frame(frame).unwrap();
    }
    encoder.into_inner().unwrap()
}
