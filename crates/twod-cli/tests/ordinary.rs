//! Files as common tools write them, and the options that say how to read them.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;
use twod_io::{Grid, Kind, OutputFormat, Page, Raster};

/// The tolerance within which a lossy file holds its needle.
const NEAR: &str = "4";

/// For each public file that is not simply searched, what the message about it must say.
const MESSAGES: [(&str, &str); 23] = [
    ("cjpeg-arith.jpg", "arithmetic-coded JPEG"),
    ("cp-lerc.tif", "LERC"),
    ("cp-webp.tif", "WebP compression"),
    ("ff-yuv420p.tif", "lossy"),
    ("im.xpm", "XPM"),
    ("life.mcl", "MCell"),
    ("no-bang.rle", "do not end in \"!\"; add that"),
    ("no-header.rle", "y = HEIGHT\"; add it"),
    ("pandas-empty-cell.csv", "--empty-cell"),
    ("pandas-index-false.csv", "--labels row"),
    ("pandas.xlsx", "Excel .xlsx"),
    ("pil-lzma.tif", "LZMA"),
    ("pil.avif", "AVIF"),
    ("pil.dib", "DIB"),
    ("pil.pcx", "PCX"),
    ("pil.xbm", "XBM"),
    ("plain.csv", "--labels row"),
    ("savetxt-01.txt", "--text-format csv"),
    ("savetxt-3f.csv", "--decimal point"),
    ("savetxt-both.txt", "--text-format csv"),
    ("tf-bands-grey.tif", "samples past"),
    ("tf-planes-grey.tif", "samples past"),
    ("tf-stack-truncated.tif", "further images"),
];

#[derive(Debug)]
struct Found {
    /// The page, if the input has several, and the column and row of each match.
    places: Vec<(Option<u64>, u64, u64)>,
    messages: String,
}

impl Found {
    fn has(&self, place: (u64, u64)) -> bool {
        self.places.iter().any(|&(_, x, y)| (x, y) == place)
    }
}

fn find(folder: &Path, arguments: &str, piped: &[u8]) -> Found {
    let mut child = Command::new(env!("CARGO_BIN_EXE_twod"))
        .current_dir(folder)
        .args(["find", "--json"])
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(piped).unwrap();
    let output = child.wait_with_output().unwrap();
    let place = |line| {
        let found: Value = serde_json::from_str(line).unwrap();
        let [page, x, y] = ["page", "x", "y"].map(|key| found[key].as_u64());
        (page, x.unwrap(), y.unwrap())
    };
    Found {
        places: str::from_utf8(&output.stdout)
            .unwrap()
            .lines()
            .map(place)
            .collect(),
        messages: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
#[ignore = "needs the public data"]
fn each_public_file_has_the_listed_outcome() {
    let folder = twod_testkit::data("ordinary");
    let list = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let mut faults = Vec::new();
    for line in list.lines().skip(1) {
        let [file, needle, x, y, outcome] = Vec::from_iter(line.split('\t'))[..] else {
            panic!("{line:?} does not have five fields");
        };
        let tolerance = if outcome == "near" {
            format!("--tolerance {NEAR}")
        } else {
            String::new()
        };
        let found = find(&folder, &format!("{tolerance} -p {needle} {file}"), b"");
        let message = MESSAGES.iter().find(|(name, _)| *name == file);
        let is_right = match (outcome, message) {
            ("told" | "named", Some((_, words))) => found.messages.contains(words),
            _ => found.has((x.parse().unwrap(), y.parse().unwrap())),
        };
        if !is_right {
            faults.push(format!("{line}: {found:?}"));
        }
    }
    assert!(
        list.lines().count() > 1 && faults.is_empty(),
        "{}",
        faults.join("\n")
    );
}

#[test]
#[ignore = "needs the public data"]
fn the_option_that_a_message_names_settles_its_file() {
    for (folder, arguments, place) in [
        (
            "ordinary",
            "--labels row -p needle.csv pandas-index-false.csv",
            (5, 4),
        ),
        (
            "ordinary",
            "--labels row -p pandas-index-false.needle.csv plain.csv",
            (5, 4),
        ),
        (
            "ordinary",
            "--text-format csv -p savetxt-01.needle.txt savetxt-01.txt",
            (5, 4),
        ),
        (
            "ordinary",
            "--decimal point -p needle.csv savetxt-3f.csv",
            (5, 4),
        ),
        (
            "ordinary",
            "--empty-cell -1 -p needle.csv pandas-empty-cell.csv",
            (5, 4),
        ),
        ("reports/npy-rgb", "-p part.npy image.npy", (21, 7)),
    ] {
        let found = find(&twod_testkit::data(folder), arguments, b"");
        assert!(
            found.has(place) && found.messages.is_empty(),
            "{arguments}: {found:?}"
        );
    }
}

fn folder_of(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

#[test]
fn each_spelling_of_a_grid_is_found_in_the_others() {
    let folder = folder_of(&[
        ("part.csv", b"15,6\n"),
        ("part.txt", b"15 6\n"),
        ("part.pgm", b"P2 2 1 255 15 6"),
        ("pandas.csv", b",0,1,2\n0,1,2,3\n1,4,15,6\n"),
        ("blanks.txt", b"1 2 3\n4 15 6\n"),
        ("header.csv", b"0,1,2\n1,2,3\n4,15,6\n"),
        ("decimals.csv", b"1.5,2,3\n4,15.000,6\n"),
        ("gaps.csv", b"1,,\n,15,6\n"),
        ("part.rle", b"x = 2, y = 1\n2o!\n"),
        ("part.cells", b"!Name: two\n** \n"),
        ("hashes.txt", b"#..\n.##\n"),
        ("field.cells", b"o\n.oo\n!The end\n"),
        ("field.lif", b"#Life 1.06\n-1 -1\n0 0\n1 0\n"),
    ]);
    for arguments in [
        "-p part.csv pandas.csv",
        "-p part.txt pandas.csv",
        "-p part.pgm pandas.csv",
        "-p part.csv blanks.txt",
        "-p part.txt --text-format csv blanks.txt",
        "-p part.csv --labels row header.csv",
        "-p part.csv --decimal point decimals.csv",
        "-p part.csv --empty-cell -1 gaps.csv",
        "-p part.rle hashes.txt",
        "-p part.cells hashes.txt",
        "-p part.rle field.cells",
        "-p part.cells field.lif",
    ] {
        let found = find(folder.path(), arguments, b"");
        assert_eq!(found.places, [(None, 1, 1)], "{arguments}: {found:?}");
    }
}

#[test]
fn a_picture_is_upright_unless_its_stored_order_is_kept() {
    // A TIFF of the greys 5 and 7, to be shown mirrored.
    let tags = [(256, 2), (257, 1), (258, 8), (273, 8), (274, 2), (279, 2)];
    let entries = tags.map(|(tag, value)| [tag, 3, 1, 0, value, 0].map(u16::to_le_bytes).concat());
    let tiff = [
        &b"II*\0\x0a\0\0\0\x05\x07\x06\0"[..],
        &entries.concat(),
        &[0; 4],
    ]
    .concat();
    let folder = folder_of(&[("dot.pgm", b"P2 1 1 255 5"), ("a.tif", &tiff)]);
    for (option, x) in [("", 1), ("--stored-orientation", 0)] {
        let found = find(folder.path(), &format!("{option} -p dot.pgm a.tif"), b"");
        assert_eq!(found.places, [(None, x, 0)], "{found:?}");
    }
}

#[test]
fn every_frame_of_a_long_pipe_has_its_page() {
    let folder = folder_of(&[("dot.pgm", b"P2 1 1 255 255")]);
    let mut rng = fastrand::Rng::with_seed(1);
    for format in [OutputFormat::Png, OutputFormat::Ppm] {
        let mut frames = Vec::new();
        for page in 0..3 {
            let grey = |x, y| {
                if (x, y) == (page, 9) {
                    255
                } else {
                    rng.u8(..255)
                }
            };
            let frame = Raster::new(Kind::Grey8, Grid::from_fn(400, 300, grey));
            Page::from(frame).write(format, &mut frames).unwrap();
        }
        let found = find(folder.path(), "-p dot.pgm -", &frames);
        assert_eq!(
            found.places,
            [0, 1, 2].map(|page| (Some(page), page, 9)),
            "{format}"
        );
    }
}
