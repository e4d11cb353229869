//! Telling formats apart, and refusing what is none.

use std::io::{self, Cursor, Read};

use fastrand::Rng;
use twod_io::{ErrorKind, Format, Options, Reader, TextFormat};

use crate::make::{self, Image};
use crate::support::{assert_refused, open, pages_of};

#[test]
fn content_outranks_the_extension() {
    let mut rng = Rng::with_seed(1);
    for image in Image::of_every_form(&mut rng, (3, 2)) {
        for (name, file) in make::forms(&image, &mut rng) {
            let expected = Format::from_extension(name.replace(".fax", ".tif"));
            for wrong in ["a", "a.png", "a.csv", "a.txt", "a.rle"] {
                assert_eq!(
                    Some(open(wrong, &file).unwrap().format()),
                    expected,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn text_is_told_by_content_and_then_by_extension() {
    for (name, text, format) in [
        ("a", "1,2\n3,4\n", Format::Csv),
        ("a", "1,2\nx,y\n", Format::Csv),
        ("a.txt", "1,2\n3,4\n", Format::Csv),
        ("a.txt", "1,2\nx,y\n", Format::Text),
        ("a", "0110\n1001\n", Format::Text),
        ("a", "1 2\n3 4\n", Format::Text),
        ("a", "1.0\n0.0\n", Format::Text),
        ("a", "1.0e+00\n0.0e+00\n", Format::Csv),
        ("a.TSV", "1\n2\n", Format::Csv),
        ("a.csv", "x = 1, y = 1\no!", Format::Life),
        ("a", "####\n#..#\n####\n", Format::Text),
        ("a", "BM..\nGIF8\n", Format::Text),
        ("a", "GIF89a\n", Format::Text),
        ("a", "P1 is a name\n", Format::Text),
    ] {
        assert_eq!(
            open(name, text).unwrap().format(),
            format,
            "{name}: {text:?}"
        );
    }
}

#[test]
fn the_option_outranks_both() {
    let format = |choice, text: &'static str| {
        Options::new()
            .text_format(choice)
            .read(text.as_bytes(), "a.csv")
            .unwrap()
            .format()
    };
    assert_eq!(format(TextFormat::Text, "1,2"), Format::Text);
    assert_eq!(format(TextFormat::Csv, "1 2"), Format::Csv);
    assert_eq!(format(TextFormat::Text, "P1 1 1 0"), Format::Pnm);
}

#[test]
fn files_of_no_known_format_are_described() {
    for (file, cause) in [
        (&b""[..], "empty"),
        (b"\xef\xbb\xbf", "empty"),
        (b"\x7fELF\x02\x01\x01\0\0", "not an image or a grid"),
        (b"PK\x03\x04", "zip archive"),
        (b"%PDF-1.7\n", "PDF"),
    ] {
        assert_refused("a.png", file, ErrorKind::UnknownFormat, cause);
    }
}

#[test]
fn a_missing_file_or_a_folder_is_named() {
    let folder = tempfile::tempdir().unwrap();
    for path in [folder.path().join("missing.png"), folder.path().to_owned()] {
        let error = Reader::open(&path).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::Io(_)), "{error}");
        assert_eq!(error.file(), path.to_str());
    }
}

#[test]
fn a_pipe_that_fails_is_not_taken_to_have_ended() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let source = Cursor::new("abc\n".repeat(50_000)).chain(Broken);
    let error = Options::new()
        .read(source, "pipe")
        .and_then(pages_of)
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::ConnectionReset));
}
