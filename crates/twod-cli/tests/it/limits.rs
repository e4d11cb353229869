//! Small files that ask for much memory or work.

use twod::Grid;
use twod_io::Kind;

use crate::sandbox::Sandbox;

/// A Life file whose only live cell is its first.
fn field(width: u64, height: u64) -> String {
    format!("x = {width}, y = {height}\no!\n")
}

#[test]
fn patterns_past_a_limit_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "big.png",
        Kind::Grey8,
        Grid::from_fn(1000, 1000, |x, y| (x ^ y) as u8),
    );
    sandbox.grey("t", "ab");
    sandbox
        .run("build -o d --memory-limit 1500K --sheet big.png --sheet big.png --tile 100x100")
        .fails(&["big.png", "holding the patterns", "--memory-limit"]);
    sandbox
        .run("build -o d --memory-limit 1500KiB --sheet big.png --tile 100x100")
        .succeeds();
    sandbox
        .run("info --memory-limit 500k d")
        .fails(&["d: ", "--memory-limit"]);
    sandbox.write("blank.rle", field(4000, 4000));
    sandbox
        .run("find --sheet blank.rle --tile 1x1 t")
        .fails(&["blank.rle", "16000000 patterns"]);
}

#[test]
fn a_band_of_rows_must_fit_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "t.pgm",
        Kind::Grey8,
        Grid::from_fn(1000, 1000, |x, y| (x ^ y) as u8),
    );
    sandbox.grey("flat", "ab");
    sandbox.grey("tall", &"a ".repeat(100));
    sandbox.grey("wide", &"a".repeat(100));
    sandbox.write("t.rle", field(1000, 1000));
    for line in [
        "-p tall t.pgm",
        "-p wide --symmetries rotations t.pgm",
        "-p tall -k 100 t.rle",
    ] {
        let run = sandbox.run(&format!("find --memory-limit 200K {line}"));
        run.fails(&["t.", "band of rows", "--memory-limit"]);
    }
    assert_ne!(
        sandbox
            .run("find --memory-limit 200K -p flat t.pgm")
            .places(),
        ""
    );
}

#[test]
fn a_dictionary_too_large_to_build_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.grey("grey", "ab");
    sandbox.save(
        "deep.png",
        Kind::Rgba16,
        Grid::from_rows([[u64::MAX - 1]]).unwrap(),
    );
    sandbox.write("vast.rle", field(30_000, 30_000));
    for line in ["find -p vast.rle grey", "build -o d vast.rle"] {
        sandbox
            .run(line)
            .fails(&["vast.rle: building the dictionary", "--memory-limit"]);
    }
    // The pattern fits as it is, but not in wider cells, in eight forms, as many patterns, or
    // in a self-index.
    sandbox.write("p.rle", field(100, 100));
    let find = |line| sandbox.run(&format!("find --memory-limit 50K {line}"));
    assert_eq!(find("-p p.rle grey").places(), "");
    for line in [
        "-p p.rle deep.png",
        "-p p.rle --symmetries all grey",
        "--sheet p.rle --tile 10x10 grey",
        "-p p.rle --profile small grey",
    ] {
        find(line).fails(&["building the dictionary", "--memory-limit"]);
    }
}

#[test]
fn a_wildcard_that_no_pattern_has_leaves_runs_unexpanded() {
    let sandbox = Sandbox::new();
    sandbox.write("field.rle", field(900_000_000, 3));
    sandbox.write("fixed.txt", "O.\n..\n");
    sandbox.write("loose.txt", "O.\n.?\n");
    assert_eq!(
        sandbox
            .run("find --wildcard ? -p fixed.txt field.rle")
            .places(),
        "0,0"
    );
    sandbox
        .run("find --wildcard ? -p loose.txt field.rle")
        .fails(&["field.rle: wildcards", "--region"]);
}

#[test]
fn a_count_is_exact_or_an_error() {
    let sandbox = Sandbox::new();
    let (width, height) = (2_000_000_000, 100_000);
    sandbox.write("field.rle", field(width, height));
    sandbox.write("dead.rle", "x = 250, y = 200\n!\n");
    let line = "find --count --sheet dead.rle --tile 1x1 field.rle";
    assert_eq!(
        sandbox.run(line).succeeds(),
        format!("{}\n", (width * height - 1) * 50_000)
    );
    assert_eq!(
        sandbox
            .run(&format!("{line} field.rle"))
            .fails(&["too many to count"]),
        ""
    );
}
