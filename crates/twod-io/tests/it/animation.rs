//! GIF, APNG and WebP compose their frames alike.

use fastrand::Rng;
use gif::DisposalMethod;
use twod_grid::Grid;
use twod_io::{Alpha, Kind, Raster};

use crate::make::{self, Form, Image};
use crate::support::{open, raster, try_read};

const SIZE: (usize, usize) = (9, 10);
/// The last colour is transparent.
const PALETTE: [[u8; 3]; 4] = [[9, 9, 9], [255, 0, 0], [0, 70, 200], [1, 2, 3]];
const TRANSPARENT: u16 = 3;

/// In the order of APNG's codes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Disposal {
    Keep,
    Clear,
    Restore,
}

struct Frame {
    x: usize,
    y: usize,
    image: Image,
    disposal: Disposal,
    blend: bool,
}

fn random_frames(rng: &mut Rng, disposals: &[Disposal], may_replace: bool) -> Vec<Frame> {
    let frame = |number| {
        // WebP's offsets are even, and APNG's first frame is whole.
        let [x, y, right, bottom] =
            [(); 4].map(|()| if number == 0 { 0 } else { 2 * rng.usize(..3) });
        let mut image = Image::random(rng, (SIZE.0 - x - right, SIZE.1 - y - bottom), 1, 2);
        image.palette = Some(PALETTE.to_vec());
        let disposal = disposals[rng.usize(..disposals.len())];
        Frame {
            x,
            y,
            image,
            disposal,
            blend: !may_replace || rng.bool(),
        }
    };
    (0..4).map(frame).collect()
}

fn colour(index: u16) -> u32 {
    let [r, g, b] = PALETTE[usize::from(index)];
    if index == TRANSPARENT {
        0
    } else {
        u32::from_le_bytes([r, g, b, 255])
    }
}

fn shown(frames: &[Frame]) -> Vec<Raster> {
    let mut canvas = Grid::from_fn(SIZE.0, SIZE.1, |_, _| 0);
    let draw = |frame: &Frame| {
        let mut page = canvas.clone();
        for (i, &index) in frame.image.samples.iter().enumerate() {
            let (x, y) = (
                frame.x + i % frame.image.width,
                frame.y + i / frame.image.width,
            );
            if index != TRANSPARENT || !frame.blend {
                page.row_mut(y)[x] = colour(index);
            }
            match frame.disposal {
                Disposal::Keep => canvas.row_mut(y)[x] = page.row(y)[x],
                Disposal::Clear => canvas.row_mut(y)[x] = 0,
                Disposal::Restore => {}
            }
        }
        Raster::new(Kind::Rgba8, page)
    };
    frames.iter().map(draw).collect()
}

fn gif(frames: &[Frame], interlaced: bool) -> Vec<u8> {
    let methods = [
        DisposalMethod::Keep,
        DisposalMethod::Background,
        DisposalMethod::Previous,
    ];
    let frames = frames.iter().map(|frame| gif::Frame {
        left: frame.x as u16,
        top: frame.y as u16,
        dispose: methods[frame.disposal as usize],
        transparent: Some(TRANSPARENT as u8),
        ..make::gif::frame(&frame.image, interlaced)
    });
    make::gif::file(
        (SIZE.0 as u16, SIZE.1 as u16),
        &PALETTE,
        &Vec::from_iter(frames),
    )
}

fn apng(frames: &[Frame], interlaced: bool) -> Vec<u8> {
    use make::png::{chunk, data, head, numbers};
    let mut file = head(&frames[0].image, interlaced);
    if frames[0].image.palette.is_some() {
        file.extend(chunk(b"tRNS", &[255, 255, 255, 0]));
    }
    file.extend(chunk(b"acTL", &numbers(&[frames.len(), 0])));
    for (number, frame) in frames.iter().enumerate() {
        let (image, sequence) = (&frame.image, (2 * number).saturating_sub(1));
        let mut control = numbers(&[sequence, image.width, image.height, frame.x, frame.y, 0]);
        control.extend([frame.disposal as u8, frame.blend.into()]);
        file.extend(chunk(b"fcTL", &control));
        file.extend(match number {
            0 => chunk(b"IDAT", &data(image, interlaced)),
            _ => chunk(
                b"fdAT",
                &[numbers(&[sequence + 1]), data(image, interlaced)].concat(),
            ),
        });
    }
    [file, chunk(b"IEND", &[])].concat()
}

fn webp(frames: &[Frame]) -> Vec<u8> {
    use make::webp::{chunk, extended, numbers, still};
    const ANIMATED_WITH_ALPHA: u8 = 0x12;
    let mut chunks = chunk(b"ANIM", &[0xff; 6]);
    for Frame {
        x,
        y,
        image,
        disposal,
        blend,
    } in frames
    {
        let bytes = image
            .samples
            .iter()
            .flat_map(|&index| colour(index).to_le_bytes());
        let samples = bytes.map(u16::from).collect();
        let direct = Image {
            channels: 4,
            bits: 8,
            samples,
            palette: None,
            ..*image
        };
        let mut body = numbers(&[x / 2, y / 2, image.width - 1, image.height - 1, 1]);
        body.push(*disposal as u8 | u8::from(!blend) << 1);
        body.extend(&still(&direct)[12..]);
        chunks.extend(chunk(b"ANMF", &body));
    }
    extended(ANIMATED_WITH_ALPHA, SIZE, &chunks)
}

/// A random animation in each format, with the pages that it shows.
pub(crate) fn samples(rng: &mut Rng) -> Vec<(Form, Vec<Raster>)> {
    let all = [Disposal::Keep, Disposal::Clear, Disposal::Restore];
    let [for_gif, for_png, for_webp] = [(&all[..], false), (&all, true), (&all[..2], true)]
        .map(|(disposals, may_replace)| random_frames(rng, disposals, may_replace));
    vec![
        (
            ("frames.gif".into(), gif(&for_gif, rng.bool())),
            shown(&for_gif),
        ),
        (
            ("frames.png".into(), apng(&for_png, rng.bool())),
            shown(&for_png),
        ),
        (("frames.webp".into(), webp(&for_webp)), shown(&for_webp)),
    ]
}

#[test]
fn frames_are_pages_as_they_are_shown() {
    let mut rng = Rng::with_seed(1);
    for ((name, file), expected) in (0..60).flat_map(|_| samples(&mut rng)) {
        let mut reader = open(&name, file).unwrap();
        for expected in expected {
            let page = reader.next_page().unwrap().unwrap();
            assert!(page.is_one_of_several() && !page.is_lossy());
            let page = page.with_alpha(Alpha::Exact).convert(Kind::Rgba8).unwrap();
            assert_eq!(page.into_raster().unwrap(), expected, "{name}");
        }
        for _ in 0..2 {
            assert!(reader.next_page().unwrap().is_none(), "{name}");
        }
    }
}

#[test]
fn a_half_transparent_frame_is_blended() {
    let frames = [[200, 0, 0, 255], [0, 100, 0, 51]].map(|pixel| Frame {
        x: 0,
        y: 0,
        image: Image {
            width: 1,
            height: 1,
            channels: 4,
            bits: 8,
            samples: pixel.to_vec(),
            palette: None,
        },
        disposal: Disposal::Keep,
        blend: true,
    });
    let blended = raster(Kind::Rgba8, &[&[u32::from_le_bytes([160, 20, 0, 255])]]);
    assert_eq!(try_read("a.png", apng(&frames, false)).unwrap()[1], blended);
}
