//! Writers lose nothing, or fail.

use fastrand::Rng;
use twod_io::{Error, ErrorKind, Kind, OutputFormat, Page, Raster};

use crate::kinds::{KINDS, random_raster};
use crate::support::{characters, greys, integers, raster, read};

const EXTENSIONS: [&str; 11] = [
    "png", "pbm", "pgm", "ppm", "pam", "pnm", "npy", "txt", "csv", "tsv", "rle",
];

fn written(raster: &Raster, format: OutputFormat) -> Result<Vec<u8>, Error> {
    let mut file = Vec::new();
    Page::from(raster.clone()).write(format, &mut file)?;
    Ok(file)
}

#[test]
fn whatever_is_written_reads_back_equal() {
    let mut rng = Rng::with_seed(1);
    for extension in EXTENSIONS {
        let name = format!("a.{extension}");
        let format = OutputFormat::from_extension(&name).unwrap();
        let mut successes = 0;
        for kind in KINDS.repeat(12) {
            let source = random_raster(&mut rng, kind);
            match written(&source, format) {
                Ok(file) => {
                    let back = read(&name, file).convert(kind).unwrap();
                    assert_eq!(back, Some(source), "{format}");
                    successes += 1;
                }
                Err(error) => assert_eq!(error.kind(), ErrorKind::UnlikeKinds, "{error}"),
            }
        }
        assert!(successes >= 12, "{format}");
    }
}

#[test]
fn the_usual_format_of_a_kind_gives_that_kind_back() {
    let mut rng = Rng::with_seed(2);
    for kind in KINDS.repeat(10) {
        let source = random_raster(&mut rng, kind);
        let name = if kind == Kind::Integer { "a.csv" } else { "a" };
        assert_eq!(
            read(
                name,
                written(&source, OutputFormat::for_kind(kind)).unwrap()
            ),
            source
        );
    }
}

#[test]
fn files_are_spelled_as_other_programs_expect() {
    let glider = characters(&[".O.", "...", "OOO"]);
    assert_eq!(
        written(&glider, OutputFormat::Life).unwrap(),
        b"x = 3, y = 3\nbo2$3o!\n"
    );
    assert_eq!(
        written(&integers(&[&[1, -2]]), OutputFormat::Tsv).unwrap(),
        b"1\t-2\n"
    );
    assert_eq!(
        written(&greys(&[&[0, 255, 0]]), OutputFormat::Pbm).unwrap(),
        b"P4\n3 1\n\xa0"
    );
    assert_eq!(
        written(&greys(&[&[7]]), OutputFormat::Npy).unwrap().len(),
        128 + 1
    );
    let states: Vec<u8> = (0..=255).collect();
    let life = written(&raster(Kind::State, &[&states]), OutputFormat::Life).unwrap();
    assert!(
        life.split(|&byte| byte == b'\n')
            .all(|line| line.len() <= 70)
    );
}

#[test]
fn what_a_format_cannot_hold_is_named() {
    for (source, format, cause) in [
        (greys(&[&[7]]), OutputFormat::Pbm, "only black and white"),
        (
            raster(Kind::Rgba8, &[&[7_u32]]),
            OutputFormat::Ppm,
            "transparent pixels",
        ),
        (
            characters(&["a"]),
            OutputFormat::Png,
            "characters cannot be written as PNG",
        ),
        (characters(&["\n"]), OutputFormat::Text, "U+000A"),
    ] {
        let message = written(&source, format).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let message = OutputFormat::from_extension("a.jpg")
        .unwrap_err()
        .to_string();
    assert!(
        EXTENSIONS
            .iter()
            .all(|extension| message.contains(extension)),
        "{message}"
    );
}

#[test]
fn a_full_output_is_an_error_in_every_format() {
    for extension in EXTENSIONS {
        let format = OutputFormat::from_extension(format!("a.{extension}")).unwrap();
        let field = raster::<u8>(Kind::State, &[&[0, 1]]);
        let mut room = written(&field, format).unwrap();
        let error = Page::from(field).write(format, &mut room[1..]).unwrap_err();
        assert_eq!(
            error.kind(),
            ErrorKind::Io(std::io::ErrorKind::WriteZero),
            "{format}"
        );
    }
}
