//! Bad files, contradictory options, and outputs that fail.

use std::io::Read;

use twod::Grid;
use twod_io::Kind;
use twod_testkit::Rng;

use crate::sandbox::{Run, Sandbox};

#[test]
fn a_bad_file_is_named_with_its_cause() {
    let sandbox = Sandbox::new();
    let mut rng = Rng::with_seed(1);
    sandbox.save(
        "good.png",
        Kind::Grey8,
        Grid::from_fn(64, 64, |_, _| rng.u8(..)),
    );
    sandbox.write("cut.png", &sandbox.read("good.png")[..2000]);
    sandbox.write("void.png", "");
    sandbox.write("junk.png", [0, 159, 146, 150, 0]);
    sandbox.write("huge.pgm", "P5 2000000000 2000000000 255\nab");
    let causes = [
        ("missing.png", "os error 2"),
        ("cut.png", "truncated"),
        ("void.png", "empty"),
        ("junk.png", "format"),
        ("huge.pgm", "limit"),
    ];
    for (file, cause) in causes {
        let printed = sandbox
            .run(&format!("find -p good.png {file} good.png"))
            .fails(&[file, cause]);
        assert_eq!(printed, "good.png\tgood.png\t0\t0\t64\t64\n");
        assert_eq!(
            sandbox
                .run(&format!("find --count -p good.png {file}"))
                .fails(&[file, cause]),
            ""
        );
        assert_eq!(
            sandbox
                .run(&format!("find -p {file} good.png"))
                .fails(&[file, cause]),
            ""
        );
    }
    sandbox
        .pipe("find -p good.png -", &sandbox.read("cut.png"))
        .fails(&["-: ", "truncated"]);
}

#[test]
fn damage_is_reported_even_where_no_pattern_could_occur() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "red.png",
        Kind::Rgba8,
        Grid::from_rows([[0xff00_00ff_u32]]).unwrap(),
    );
    let cut = [&b"P5 1000 1000 255\n"[..], &[0; 500_000]].concat();
    sandbox
        .pipe("find -p red.png -", &cut)
        .fails(&["truncated"]);
}

#[test]
fn contradictory_options_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.grey("a", "ab");
    let refusals = [
        ("find a", "--pattern"),
        ("find -p a", "INPUT"),
        ("find -p a - -", "only once"),
        ("find -p - a", "cannot give patterns"),
        ("find -d - a", "cannot give patterns"),
        ("build -o d --sheet - --tile 1x1", "cannot give patterns"),
        ("find -p a --tile 1x1 a", "must follow the --sheet"),
        ("find --sheet a a", "needs a --tile"),
        (
            "find --tile 1x1 --sheet a --tile 2x1 --sheet a a",
            "needs a --tile",
        ),
        ("find --sheet a --tile 1x1 --tile 2x1 a", "twice"),
        ("find --sheet a --tile 0x1 a", "above 0"),
        ("find --sheet a --tile 3x1 a", "too small"),
        (
            "find --sheet a --tile 1x1 --margin 18446744073709551615 a",
            "too small",
        ),
        ("find -p a --region 0,0,1 a", "X,Y,W,H"),
        ("find -p a --wildcard #12 a", "#RRGGBB"),
        (
            "find -p a --wildcard x --no-wildcard a",
            "cannot be used with",
        ),
        ("find -p a --threads 0 a", "--threads"),
        ("find -p a --memory-limit 99999999999T a", "bytes"),
    ];
    for (line, words) in refusals {
        assert_eq!(sandbox.run(line).fails(&[words]), "", "{line}");
    }
}

fn many_matches() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "a");
    sandbox.grey("t", &"a".repeat(200_000));
    sandbox
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = many_matches();
    for line in ["find -p p t", "find -j 2 -p p t t t"] {
        let mut child = sandbox.command(line).spawn().unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 10])
            .unwrap();
        Run::from(child.wait_with_output().unwrap()).succeeds();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_reported() {
    let sandbox = many_matches();
    for line in [
        "find -p p t",
        "find -p p p",
        "find --count -p p t",
        "compress --codec rle t -o -",
    ] {
        let full = std::fs::File::options()
            .write(true)
            .open("/dev/full")
            .unwrap();
        Run::from(sandbox.command(line).stdout(full).output().unwrap())
            .fails(&["standard output", "No space"]);
    }
}
