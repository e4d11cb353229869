//! Patterns and texts whose cells differ in kind, and transparency and wildcards among them.

use twod::{Grid, PatternId};
use twod_io::{Kind, Raster};
use twod_testkit::{Rng, brute_force_near};

use crate::sandbox::Sandbox;

const RED: u32 = 0xff00_00ff;
const GREY: u32 = 0xff61_6161;
const FAINT_RED: u32 = 0x8000_00ff;

fn row<const N: usize>(pixels: [u32; N]) -> Grid<u32> {
    Grid::from_rows([pixels]).unwrap()
}

#[test]
fn any_two_lossless_forms_give_the_same_matches() {
    let sandbox = Sandbox::new();
    let forms = [
        (Kind::Grey8, "8.pgm"),
        (Kind::Grey16, "16.png"),
        (Kind::Rgba8, "rgb.png"),
        (Kind::Rgba16, "deep.ppm"),
        (Kind::Unsigned8, "array.npy"),
    ];
    for (kind, name) in forms {
        for (folder, rows) in [("p", &[&b"ab"[..], b"ba"][..]), ("t", &[b"abab", b"baba"])] {
            let grey = Raster::new(Kind::Grey8, Grid::from_rows(rows).unwrap());
            sandbox.save_raster(
                &format!("{folder}/{name}"),
                grey.convert(kind).unwrap().unwrap(),
            );
        }
    }
    let in_one_text = [["0,0"; 5].join(" "), ["2,0"; 5].join(" ")].join(" ");
    assert_eq!(
        sandbox.run("find -p p t").places(),
        [&*in_one_text; 5].join(" ")
    );
}

/// Texts of few colours, patterns with colours that the texts' kinds lack, and a judge that works in
/// 16-bit colour throughout.
#[test]
fn cells_that_a_text_cannot_have_count_as_mismatches() {
    const PALETTE: [u64; 6] = [
        0xffff_0000_0000_0000,
        0xffff_ffff_ffff_ffff,
        0xffff_1234_1234_1234,
        0xffff_0000_0000_ffff,
        0xffff_0001_0000_0000,
        0x0000_0000_ffff_0000,
    ];
    let sandbox = Sandbox::new();
    let mut rng = Rng::with_seed(1);
    let texts = [
        (Kind::Grey8, &[0, 1][..]),
        (Kind::Grey16, &[0, 1, 2]),
        (Kind::Rgba8, &[0, 1, 3]),
        (Kind::Rgba16, &[0, 1, 4]),
    ];
    let patterns = (0..30).map(|_| {
        let mut pattern = Grid::from_fn(3, 2, |_, _| {
            PALETTE[rng.usize(..10).saturating_sub(3).min(5)]
        });
        pattern.row_mut(0)[0] = PALETTE[0];
        pattern
    });
    let patterns: Vec<_> = patterns.collect();
    for (index, pattern) in patterns.iter().enumerate() {
        sandbox.save_raster(
            &format!("p/{index:02}.png"),
            Raster::new(Kind::Rgba16, pattern.clone()).narrowed(),
        );
    }
    for (kind, colours) in texts {
        let text = Grid::from_fn(14, 14, |_, _| PALETTE[*rng.choice(colours).unwrap()]);
        sandbox.save_raster(
            "t.png",
            Raster::new(Kind::Rgba16, text.clone())
                .convert(kind)
                .unwrap()
                .unwrap(),
        );
        sandbox
            .run("compress --codec rle t.png -o t.runs")
            .succeeds();
        sandbox
            .run("compress --codec lz78 t.png -o t.lz78")
            .succeeds();
        for limit in 0..3 {
            let mut expected = Vec::new();
            for (id, pattern) in (0..).map(PatternId::new).zip(&patterns) {
                let fixed = pattern.view().map(|pixel| pixel >> 48 == 0xffff);
                expected.extend(brute_force_near(
                    id,
                    pattern.view(),
                    Some(fixed.view()),
                    limit,
                    text.view(),
                ));
            }
            expected.sort();
            let expected: Vec<_> = (expected.iter())
                .map(|found| {
                    format!(
                        r#""p/{:02}.png" {} {} {}"#,
                        found.pattern().index(),
                        found.x(),
                        found.y(),
                        found.mismatches()
                    )
                })
                .collect();
            assert!(!expected.is_empty());
            for file in ["t.png", "t.runs", "t.lz78"] {
                let found = sandbox
                    .run(&format!("find --json -k {limit} -p p {file}"))
                    .json();
                let found: Vec<_> = (found.iter())
                    .map(|line| {
                        format!(
                            "{} {} {} {}",
                            line["pattern"], line["x"], line["y"], line["mismatches"]
                        )
                    })
                    .collect();
                assert_eq!(found, expected, "{kind} in {file}, {limit} mismatches");
            }
        }
    }
}

#[test]
fn a_pattern_has_the_same_symmetries_in_every_kind_of_text() {
    let sandbox = Sandbox::new();
    sandbox.save("p.png", Kind::Rgba8, row([RED, GREY, 0xffff_0000]));
    sandbox.save("colour.ppm", Kind::Rgba8, row([GREY; 3]));
    sandbox.grey("grey.pgm", "aaa");
    for text in ["colour.ppm", "grey.pgm"] {
        assert_eq!(
            sandbox
                .run(&format!("find -p p.png -k 2 --symmetries flips {text}"))
                .places(),
            "0,0 0,0"
        );
    }
}

#[test]
fn a_negative_number_is_a_mismatch_among_unsigned_ones() {
    let sandbox = Sandbox::new();
    sandbox.write("p.csv", "7,-1\n");
    sandbox.save(
        "t.npy",
        Kind::Unsigned64,
        Grid::from_rows([[1u64, 7, 2]]).unwrap(),
    );
    sandbox.save(
        "huge.npy",
        Kind::Unsigned64,
        Grid::from_rows([[7, u64::MAX]]).unwrap(),
    );
    assert_eq!(sandbox.run("find -p p.csv t.npy huge.npy").places(), "");
    assert_eq!(sandbox.run("find -p p.csv -k 1 t.npy").places(), "1,0");
    sandbox
        .run("find -p p.csv -k 1 huge.npy")
        .fails(&["huge.npy", "no equal"]);
}

#[test]
fn each_alpha_mode_compares_what_it_says() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "t.png",
        Kind::Rgba8,
        row([RED, RED, FAINT_RED, 0x0000_ff00, RED, GREY]),
    );
    sandbox.save("faint.png", Kind::Rgba8, row([RED, FAINT_RED]));
    sandbox.save("clear.png", Kind::Rgba8, row([0x0012_3456, RED]));
    let places = |options: &str| sandbox.run(&format!("find {options} t.png")).places();
    assert_eq!(places("-p faint.png"), "0,0 1,0 2,0 4,0");
    assert_eq!(places("-p faint.png --alpha exact"), "1,0");
    assert_eq!(places("-p faint.png --alpha ignore"), "0,0 1,0");
    assert_eq!(places("-p clear.png --alpha exact"), "3,0");
    assert_eq!(places("-p clear.png --alpha ignore"), "");
}

#[test]
fn wildcards_are_colours_characters_or_numbers() {
    let sandbox = Sandbox::new();
    sandbox.save("p.png", Kind::Rgba8, row([GREY, RED, GREY]));
    sandbox.grey("t.pgm", "abaca");
    sandbox.write("p.txt", "é?é\n");
    sandbox.write("t.txt", "xéxé\r\néyéy\r\n");
    sandbox.write("p.csv", "7,-1,0\n");
    sandbox.write("t.csv", "7,5,0\n7,-1,9\n");
    assert_eq!(sandbox.run("find -p p.png t.pgm").places(), "");
    assert_eq!(
        sandbox
            .run("find -p p.png --wildcard #FF0000 t.pgm")
            .places(),
        "0,0 2,0"
    );
    assert_eq!(
        sandbox.run("find -p p.txt --wildcard ? t.txt").places(),
        "1,0 0,1"
    );
    assert_eq!(
        sandbox.run("find -p p.csv --wildcard -1 t.csv").places(),
        "0,0"
    );
    assert_eq!(
        sandbox.run("find -p p.csv --wildcard 0 t.csv").places(),
        "0,1"
    );
    sandbox
        .run("find -p p.png --wildcard ? t.pgm")
        .fails(&["--wildcard ? suits no pattern", "p.png"]);
}

#[test]
fn a_pattern_without_a_fixed_cell_is_named() {
    let sandbox = Sandbox::new();
    sandbox.save("ghost.png", Kind::Rgba8, row([FAINT_RED, 0]));
    sandbox.grey("a", "aa");
    sandbox
        .run("find -p a -p ghost.png a")
        .fails(&["ghost.png", "no fixed cell"]);
    sandbox
        .run("find -p a --wildcard #616161 a")
        .fails(&["a: the pattern has no fixed cell"]);
    assert_eq!(
        sandbox
            .run("find -p ghost.png --alpha exact ghost.png")
            .places(),
        "0,0"
    );
}

#[test]
fn unlike_kinds_are_an_error_for_that_input_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("p.txt", "ab\n");
    sandbox.grey("t.pgm", "ab");
    let printed =
        sandbox
            .run("find -p p.txt t.pgm p.txt")
            .fails(&["t.pgm", "p.txt", "characters", "pixels"]);
    assert_eq!(printed, "p.txt\tp.txt\t0\t0\t2\t1\n");
    sandbox
        .run("find -p t.pgm -p p.txt t.pgm")
        .fails(&["p.txt", "characters"]);
}

#[test]
fn unseen_spaces_draw_a_warning_if_nothing_is_found() {
    let sandbox = Sandbox::new();
    sandbox.write("plain.txt", "ba\n");
    sandbox.write("right.txt", "ab \n");
    sandbox.write("below.txt", "ab\n \n");
    sandbox.write("t.txt", "abx\nxxx\n");
    let line = "find -p plain.txt -p right.txt -p below.txt";
    let run = sandbox.run(&format!("{line} t.txt"));
    assert_eq!(run.places(), "");
    assert!(
        run.stderr
            .ends_with("must match too: right.txt, below.txt\n"),
        "{run:?}"
    );
    assert_ne!(sandbox.run(&format!("{line} right.txt")).succeeds(), "");
}

#[test]
fn a_drawn_glider_is_found_in_a_life_field_too_large_to_expand() {
    let sandbox = Sandbox::new();
    sandbox.write("glider.txt", ".....\n..O..\n...O.\n.OOO.\n.....\n");
    sandbox.write(
        "field.rle",
        "x = 900000000, y = 2000\n1000$800000001bo$800000002bo$800000000b3o!\n",
    );
    assert_eq!(
        sandbox.run("find -p glider.txt field.rle").places(),
        "799999999,999"
    );
    sandbox
        .run("find -p glider.txt -k 1 field.rle")
        .fails(&["field.rle", "--region"]);
    let part = sandbox.run("find -p glider.txt -k 1 --region 799999000,900,2000,200 field.rle");
    assert_eq!(part.places(), "799999999,999");
}
