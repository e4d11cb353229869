//! Lossy files and colour profiles, of which a caller must be able to warn.

use fastrand::Rng;
use twod_io::ErrorKind::Unsupported;
use twod_io::{ColourProfile, Kind};

use crate::make::bmp::Bmp;
use crate::make::tiff::{Style, tag};
use crate::make::{self, Image, gif, png, webp};
use crate::support::{assert_refused, read, with_first_page};

/// 19x11 pixels whose red is 40 + 8x, green 200 - 6y and blue 90. The grey one is the red alone,
/// and the last has an alpha of 128.
pub(crate) const RAMPS: [(&str, &[u8]); 5] = [
    ("baseline.jpg", include_bytes!("files/ramp-baseline.jpg")),
    (
        "progressive.jpg",
        include_bytes!("files/ramp-progressive.jpg"),
    ),
    ("grey.jpg", include_bytes!("files/ramp-grey.jpg")),
    ("lossy.webp", include_bytes!("files/ramp-lossy.webp")),
    ("alpha.webp", include_bytes!("files/ramp-lossy-alpha.webp")),
];

#[test]
fn lossy_files_say_so_and_come_close() {
    for (name, file) in RAMPS {
        assert!(with_first_page(file, |page| page.is_lossy()), "{name}");
        let found = read(name, file);
        assert_eq!((found.width(), found.height()), (19, 11));
        assert_eq!(found.kind() == Kind::Grey8, name == "grey.jpg");
        let pixels = found
            .convert(Kind::Rgba8)
            .unwrap()
            .unwrap()
            .into_grid::<u32>();
        for (i, pixel) in (0..).zip(pixels.cells()) {
            let (red, green) = (40 + i % 19 * 8, 200 - i / 19 * 6);
            let expected: [u8; 4] = match name {
                "grey.jpg" => [red, red, red, 255],
                "alpha.webp" => [red, green, 90, 128],
                _ => [red, green, 90, 255],
            };
            let mut pairs = pixel.to_le_bytes().into_iter().zip(expected);
            assert!(
                pairs.all(|(a, b)| a.abs_diff(b) <= 10),
                "{name}: pixel {i} is {pixel:x}"
            );
        }
    }
}

#[test]
fn lossless_files_are_not_called_lossy() {
    let mut rng = Rng::with_seed(1);
    for image in Image::of_every_form(&mut rng, (3, 2)) {
        for (name, file) in make::forms(&image, &mut rng) {
            assert!(!with_first_page(file, |page| page.is_lossy()), "{name}");
        }
    }
}

#[test]
fn other_jpeg_codings_are_named() {
    let baseline = RAMPS[0].1;
    let frame = baseline
        .windows(2)
        .position(|marker| marker == [0xff, 0xc0])
        .unwrap();
    for (offset, byte, feature) in [
        (1, 0xc9, "arithmetic"),
        (1, 0xc3, "lossless"),
        (4, 12, "12-bit"),
    ] {
        let mut file = baseline.to_vec();
        file[frame + offset] = byte;
        assert_refused("a.jpg", file, Unsupported, feature);
    }
}

fn icc(description: &str) -> Vec<u8> {
    let place = png::numbers(&[144, description.len()]);
    [
        &[0; 128][..],
        &png::numbers(&[1]),
        b"desc",
        &place,
        description.as_bytes(),
    ]
    .concat()
}

/// A file of each format that can embed a profile of this description.
pub(crate) fn with_profile(description: &str) -> [Vec<u8>; 6] {
    const HAS_PROFILE: u8 = 0x20;
    let (icc, image) = (
        icc(description),
        Image::random(&mut Rng::with_seed(2), (3, 2), 3, 8),
    );
    let in_png = png::chunk(b"iCCP", &[&b"name\0\0"[..], &png::zlib(&icc)].concat());
    let in_tiff: Vec<usize> = icc.iter().map(|&byte| byte.into()).collect();
    let in_webp = [&webp::chunk(b"ICCP", &icc), &webp::still(&image)[12..]].concat();
    let in_jpeg = [
        &[0xff, 0xe2, 0, 16 + icc.len() as u8][..],
        b"ICC_PROFILE\0\x01\x01",
        &icc,
    ]
    .concat();
    let dots = Image::random(&mut Rng::with_seed(3), (3, 2), 1, 1);
    let mut gif = gif::file((3, 2), &[[0; 3]; 2], &[gif::frame(&dots, false)]);
    let in_gif = [&b"!\xff\x0bICCRGBG1012"[..], &[icc.len() as u8], &icc, &[0]].concat();
    gif.splice(19..19, in_gif);
    [
        gif,
        png::file(&image, false, &in_png),
        Style::default()
            .directory(&image)
            .with(tag::PROFILE, &in_tiff)
            .file(),
        webp::extended(HAS_PROFILE, (3, 2), &in_webp),
        [&RAMPS[0].1[..2], &in_jpeg, &RAMPS[0].1[2..]].concat(),
        Bmp {
            header_len: 124,
            profile: icc,
            ..Bmp::of(&image, false)
        }
        .file(),
    ]
}

#[test]
fn a_profile_has_one_identity_in_every_format() {
    let identities = |description| {
        with_profile(description).map(|file| with_first_page(file, |page| page.colour_profile()))
    };
    // Saved files hold this number, so it may never change.
    let wide = ColourProfile::from_bits(0x83c7_9bc4_eaad_fa56);
    assert_eq!(identities("Display P3"), [wide; 6]);
    assert!(
        identities("Adobe RGB")
            .iter()
            .all(|&other| other.is_some() && other != wide)
    );
    assert_eq!(identities("sRGB IEC61966-2.1"), [None; 6]);
}
