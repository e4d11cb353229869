//! twod's own files.

use fastrand::Rng;
use twod_grid::Grid;
use twod_io::ErrorKind::{Malformed, Unsupported};
use twod_io::{Codec, ColourProfile, CompressedWriter, Kind, Raster, Storage, with_cell_type};

use crate::kinds::{KINDS, random_raster};
use crate::support::{assert_refused, compress, greys, open, raster, try_read};

/// Released files must open for ever, so these never change. A new version adds files.
pub(crate) const VERSION_1: [(Codec, &[u8]); 2] = [
    (Codec::Rle, include_bytes!("files/version1-rle.twod")),
    (Codec::Lz78, include_bytes!("files/version1-lz78.twod")),
];

const FILE_HEADER_BYTES: usize = 10;
const PAGE_HEADER_BYTES: usize = 34;

/// Makes the checksum of each whole page right again.
pub(crate) fn reseal(file: &mut [u8]) {
    let mut hasher = crc32fast::Hasher::new();
    let (mut hashed, mut page) = (0, FILE_HEADER_BYTES);
    while let Some(&len) = file
        .get(..page + PAGE_HEADER_BYTES)
        .and_then(<[u8]>::last_chunk)
    {
        let end = page + PAGE_HEADER_BYTES + (u64::from_le_bytes(len) as u32) as usize + 1;
        if end + 4 > file.len() {
            break;
        }
        hasher.update(&file[hashed..end]);
        file[end..end + 4].copy_from_slice(&hasher.clone().finalize().to_le_bytes());
        (hashed, page) = (end + 4, end + 4);
    }
}

/// A file of one page, with a right checksum whatever else is wrong.
pub(crate) fn sealed(
    codec: Codec,
    kind: Kind,
    (width, height): (u32, u32),
    count: u64,
    body: &[u8],
) -> Vec<u8> {
    let magic = if codec == Codec::Rle {
        b"\x89twodRLE"
    } else {
        b"\x89twodZ78"
    };
    let mut file = [&magic[..], &[1, 0, kind.code(), 0]].concat();
    file.extend([width, height].map(u32::to_le_bytes).as_flattened());
    file.extend(
        [0, count, body.len() as u64]
            .map(u64::to_le_bytes)
            .as_flattened(),
    );
    file.extend([body, &[0; 5]].concat());
    reseal(&mut file);
    file
}

#[test]
fn version_1_files_open() {
    let first = greys(&[&[0, 0, 255, 255], &[255, 7, 7, 7], &[255, 255, 0, 255]]);
    let second = Grid::from_fn(200, 1, |x, _| {
        if x < 199 {
            0xff33_2211_u32
        } else {
            0x8066_5544
        }
    });
    let pages = [first, Raster::new(Kind::Rgba8, second)];
    for ((_, file), storage) in VERSION_1.into_iter().zip([Storage::Runs, Storage::Lz78]) {
        assert_eq!(try_read("a", file).unwrap(), pages);
        let mut reader = open("a", file).unwrap();
        for (lossy, profile) in [(false, 0), (true, 0x0123_4567_89ab_cdef)] {
            let page = reader.next_page().unwrap().unwrap();
            assert_eq!((page.storage(), page.is_lossy()), (storage, lossy));
            assert_eq!(page.colour_profile(), ColourProfile::from_bits(profile));
        }
    }
}

#[test]
fn the_writer_makes_version_1_from_either_codec() {
    for (codec, expected) in VERSION_1 {
        for (_, source) in VERSION_1 {
            let mut reader = open("a", source).unwrap();
            let mut writer = CompressedWriter::new(Vec::new(), codec);
            while let Some(page) = reader.next_page().unwrap() {
                writer.write_page(page).unwrap();
            }
            assert_eq!(writer.finish().unwrap(), expected);
        }
    }
}

#[test]
fn every_kind_comes_back_as_rows_runs_and_phrases() {
    let mut rng = Rng::with_seed(1);
    for codec in [Codec::Rle, Codec::Lz78].repeat(20) {
        let pages = KINDS.map(|kind| random_raster(&mut rng, kind));
        let file = compress(&pages, codec);
        assert_eq!(try_read("a", &file).unwrap(), pages);
        let mut reader = open("a", file).unwrap();
        for expected in pages {
            let (page, kind) = (reader.next_page().unwrap().unwrap(), expected.kind());
            let found = with_cell_type!(kind, T => Raster::new(kind, match rng.bool() {
                true => page.into_runs::<T>().unwrap().to_grid(),
                false => page.into_lz78::<T>().unwrap().to_grid(),
            }));
            assert_eq!(found, expected);
        }
    }
}

#[test]
fn any_flipped_bit_is_an_error() {
    for (_, file) in VERSION_1 {
        for bit in 0..8 * file.len() {
            let mut damaged = file.to_vec();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(try_read("a", damaged).is_err(), "bit {bit}");
        }
    }
}

#[test]
fn bad_runs_under_a_right_checksum_are_named() {
    for (count, body, cause) in [
        (1, &[5 << 1][..], "a run of 5 cells"),
        (1, &[3 << 1], "do not make a 4x1 grid"),
        (2, &[4 << 1, 4 << 1], "do not make a 4x1 grid"),
        (1, &[0], "a run has no cells"),
        (1, &[0xff; 6], "overflows five bytes"),
        (1, &[4 << 1 | 1], "less data"),
        (1, &[4 << 1, 0], "more data"),
        (u64::MAX, &[4 << 1], "cannot be in 1 bytes"),
    ] {
        assert_refused(
            "a",
            sealed(Codec::Rle, Kind::Grey8, (4, 1), count, body),
            Malformed,
            cause,
        );
    }
    let two = sealed(Codec::Rle, Kind::Boolean, (1, 1), 1, &[3, 2]);
    assert_refused("a", two, Malformed, "2 is not one of the booleans");
    let clear = sealed(Codec::Rle, Kind::Rgba8, (1, 1), 1, &[2]);
    assert_refused("a", clear, Malformed, "marked opaque");
}

#[test]
fn bad_phrases_under_a_right_checksum_are_named() {
    for (count, body, cause) in [
        (1, &[1, 7][..], "phrase 1"),
        (2, &[0, 7, 9, 7], "phrase 2"),
        (3, &[0, 7, 1, 7, 2, 7], "phrase 3"),
        (2, &[0, 7, 1, 7], "3 cells"),
        (1, &[0x80, 0x80, 0x80, 0x80, 0x10, 7], "overflows 32 bits"),
        (2, &[0, 7, 1], "less data"),
    ] {
        assert_refused(
            "a",
            sealed(Codec::Lz78, Kind::Grey8, (4, 1), count, body),
            Malformed,
            cause,
        );
    }
}

#[test]
fn what_a_later_release_may_write_is_named() {
    for (offset, cause) in [
        (8, "version 99"),
        (10, "cell kind 99"),
        (11, "unknown flags"),
    ] {
        let mut file = VERSION_1[0].1.to_vec();
        file[offset] = 99;
        reseal(&mut file);
        assert_refused("a", file, Unsupported, cause);
    }
    assert_refused(
        "a",
        VERSION_1[0].1.repeat(2),
        Malformed,
        "data follows the last page",
    );
}

#[test]
fn the_writer_makes_no_file_that_the_reader_would_refuse() {
    let mut writer = CompressedWriter::new(Vec::new(), Codec::Rle);
    assert!(
        writer
            .write_page(raster::<u8>(Kind::Boolean, &[&[2]]).into())
            .is_err()
    );
    assert!(
        writer
            .write_page(raster::<u32>(Kind::Character, &[&[0xd800]]).into())
            .is_err()
    );
    assert!(writer.write_page(greys(&[]).into()).is_err());
    assert!(writer.finish().is_err());
}
