//! Comparing and converting cells of different kinds.

use fastrand::Rng;
use twod_grid::{Grid, Symbol};
use twod_io::{Alpha, Codec, ErrorKind, Kind, Page, Raster, with_cell_type};

use crate::support::{characters, compress, greys, raster, with_first_page};

/// In the order of their codes.
pub(crate) const KINDS: [Kind; 12] = [
    Kind::Grey8,
    Kind::Grey16,
    Kind::Rgba8,
    Kind::Rgba16,
    Kind::Character,
    Kind::Integer,
    Kind::Unsigned8,
    Kind::Unsigned16,
    Kind::Boolean,
    Kind::State,
    Kind::Unsigned64,
    Kind::Float,
];

/// A small grid of up to three values, which often have equals in other kinds.
pub(crate) fn random_raster(rng: &mut Rng, kind: Kind) -> Raster {
    let values = [(); 3].map(|()| match (kind, rng.u8(..4)) {
        (Kind::Boolean, _) => rng.u64(..2),
        (Kind::Character, _) => rng.choice(['.', 'O', 'é', '𝄞']).unwrap().into(),
        (Kind::Float, _) => Kind::float_cell(rng.choice([0.0, 1.0, -3.0, 0.5, f64::NAN]).unwrap()),
        (_, 0) => rng.u64(..2),
        (_, 1) => u64::MAX,
        _ => rng.u64(..),
    });
    let (width, height, used) = (rng.usize(1..90), rng.usize(1..6), rng.usize(1..=3));
    with_cell_type!(kind, T => {
        let cell = |_, _| T::from_low_bits(values[rng.usize(..used)]);
        Raster::new(kind, Grid::from_fn(width, height, cell))
    })
}

fn cells(raster: &Raster) -> Vec<u64> {
    with_cell_type!(raster.kind(), T => raster.view::<T>().rows().flatten().map(|cell| cell.to_u64()).collect())
}

#[test]
fn codes_never_change() {
    for (code, kind) in (1..).zip(KINDS) {
        assert_eq!((kind.code(), Kind::from_code(code)), (code, Some(kind)));
    }
    assert_eq!([0, 13].map(Kind::from_code), [None; 2]);
}

#[test]
fn cells_have_the_documented_equals() {
    let float = Kind::float_cell;
    assert_eq!([float(-0.0), float(-f64::NAN)], [0, float(f64::NAN)]);
    for (from, cell, to, equal) in [
        (Kind::Grey8, 0x12, Kind::Rgba16, Some(0xffff_1212_1212_1212)),
        (
            Kind::Rgba16,
            0x8080_0303_0202_0101,
            Kind::Rgba8,
            Some(0x8003_0201),
        ),
        (Kind::Rgba16, 0x8080_0303_0202_0100, Kind::Rgba8, None),
        (Kind::Rgba8, 0xfe12_1212, Kind::Grey8, None),
        (Kind::Unsigned8, 1, Kind::Unsigned16, Some(1)),
        (Kind::Unsigned8, 1, Kind::Grey16, Some(257)),
        (Kind::Integer, u64::MAX, Kind::Unsigned64, None),
        (Kind::Unsigned64, 1 << 63, Kind::Integer, None),
        (Kind::Integer, 256, Kind::Unsigned8, None),
        (Kind::Boolean, 1, Kind::Grey8, Some(255)),
        (Kind::State, 0, Kind::Grey8, Some(255)),
        (Kind::State, 1, Kind::Grey8, Some(0)),
        (Kind::Character, '*'.into(), Kind::State, Some(1)),
        (Kind::Character, '1'.into(), Kind::Integer, None),
        (Kind::Grey8, 7, Kind::Integer, Some(7)),
        (Kind::Integer, 300, Kind::Grey8, None),
        (Kind::Integer, 300, Kind::Grey16, Some(300)),
        (Kind::Integer, 7, Kind::Rgba8, None),
        (Kind::Float, float(7.0), Kind::Grey8, Some(7)),
        (Kind::Float, float(-7.0), Kind::Integer, Some(-7_i64 as u64)),
        (Kind::Float, float(-0.0), Kind::Boolean, Some(0)),
        (Kind::Float, float(0.5), Kind::Integer, None),
        (Kind::Float, float(f64::NAN), Kind::Integer, None),
        (Kind::Float, float(2_f64.powi(63)), Kind::Integer, None),
        (
            Kind::Float,
            float(2_f64.powi(63)),
            Kind::Unsigned64,
            Some(1 << 63),
        ),
        (Kind::Float, float(2_f64.powi(64)), Kind::Unsigned64, None),
        (Kind::Integer, (1 << 53) + 1, Kind::Float, None),
        (Kind::Integer, i64::MAX as u64, Kind::Float, None),
        (Kind::Unsigned64, u64::MAX, Kind::Float, None),
        (Kind::Integer, -2_i64 as u64, Kind::Float, Some(float(-2.0))),
    ] {
        assert_eq!(
            from.convert(cell, to),
            equal,
            "{cell:#x} from {from} to {to}"
        );
    }
}

#[test]
fn grids_rows_runs_and_phrases_convert_as_single_cells_do() {
    let mut rng = Rng::with_seed(1);
    let mut outcomes = [0; 2];
    for from in KINDS.repeat(6) {
        let source = random_raster(&mut rng, from);
        let files =
            [Codec::Rle, Codec::Lz78].map(|codec| compress(std::slice::from_ref(&source), codec));
        for to in KINDS {
            assert_eq!(from.join(to).ok(), to.join(from).ok());
            if from.join(to).is_err() {
                assert_eq!(
                    source.convert(to).unwrap_err().kind(),
                    ErrorKind::UnlikeKinds
                );
                continue;
            }
            let expected: Option<Vec<u64>> = cells(&source)
                .into_iter()
                .map(|cell| from.convert(cell, to))
                .collect();
            outcomes[usize::from(expected.is_some())] += 1;
            let converted = |page: Page<'_>| page.convert(to).and_then(Page::into_raster).ok();
            for found in [
                source.convert(to).unwrap(),
                converted(source.clone().into()),
                with_first_page(&files[0], converted),
                with_first_page(&files[1], converted),
            ] {
                assert_eq!(found.as_ref().map(cells), expected, "{from} to {to}");
                let back = found.map(|found| found.convert(from).unwrap());
                assert!(
                    back.is_none_or(|back| back.as_ref() == Some(&source)),
                    "{from} to {to}"
                );
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 50), "{outcomes:?}");
}

#[test]
fn searching_pixels_for_characters_is_an_error_that_says_so() {
    let message = characters(&["a"])
        .convert(Kind::Grey8)
        .unwrap_err()
        .to_string();
    assert_eq!(
        message,
        "characters cannot be compared with 8-bit grey pixels"
    );
}

#[test]
fn each_alpha_mode_rewrites_texts_and_patterns() {
    let pixels = |cells: [u32; 3]| raster(Kind::Rgba8, &[&cells]);
    let source = pixels([0x0011_2233, 0x8011_2233, 0xff11_2233]);
    let (opaque, exact) = (
        pixels([0xff11_2233; 3]),
        pixels([0, 0x8011_2233, 0xff11_2233]),
    );
    let masked = pixels([0xff00_0000, 0xff00_0000, 0xff11_2233]);
    for (alpha, text, pattern, fixed) in [
        (
            Alpha::Mask,
            &opaque,
            &masked,
            Some(vec![false, false, true]),
        ),
        (Alpha::Exact, &exact, &exact, None),
        (Alpha::Ignore, &opaque, &opaque, None),
    ] {
        for kind in [Kind::Rgba8, Kind::Rgba16] {
            let [mut source, text, pattern] =
                [&source, text, pattern].map(|raster| raster.convert(kind).unwrap().unwrap());
            let as_text = |page: Page<'_>| page.with_alpha(alpha).into_raster().unwrap();
            assert_eq!(as_text(source.clone().into()), text);
            for codec in [Codec::Rle, Codec::Lz78] {
                let file = compress(std::slice::from_ref(&source), codec);
                assert_eq!(with_first_page(file, as_text), text);
            }
            assert_eq!(source.apply_alpha(alpha).map(Grid::into_cells), fixed);
            assert_eq!(source, pattern);
        }
    }
    assert!(pixels([0, 1, 2]).is_fully_transparent() && !source.is_fully_transparent());
    assert!(opaque.is_opaque() && greys(&[&[0]]).is_opaque() && !source.is_opaque());
}
