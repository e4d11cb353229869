//! The output of `twod find`, and each of its options.

use std::path::Path;

use serde_json::json;
use twod::{Grid, Region};
use twod_io::Kind;
use twod_testkit::Case;

use crate::sandbox::{Run, Sandbox, pgm};

fn letters() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.grey("ab", "ab ba");
    sandbox.grey("cc", "cc");
    sandbox.grey("text", "abab baba cccb");
    sandbox
}

#[test]
fn lines_come_in_order_of_row_column_and_pattern() {
    let sandbox = letters();
    assert_eq!(
        sandbox.run("find -p cc -p ab text").succeeds(),
        "text\tab\t0\t0\t2\t2\ntext\tab\t2\t0\t2\t2\ntext\tcc\t0\t2\t2\t1\ntext\tcc\t1\t2\t2\t1\n"
    );
    assert_eq!(
        sandbox.run("find -p ./ab -p ab -m 2 text").matches(),
        ["./ab 0 0 2 2", "ab 0 0 2 2"]
    );
    assert_eq!(sandbox.run("find -p text ab").places(), "");
}

#[test]
fn every_engine_and_profile_equals_brute_force() {
    let sandbox = Sandbox::new();
    let mut total = 0;
    for seed in 0..12 {
        let case = Case::<u8>::random(seed, 48);
        let line = |found: &twod::Match| {
            let (index, x, y) = (found.pattern().index(), found.x(), found.y());
            format!(
                "{seed}/{index:03}.pgm {x} {y} {} {}",
                found.width(),
                found.height()
            )
        };
        let expected: Vec<_> = case.expected().iter().map(line).collect();
        sandbox.save("text.png", Kind::Grey8, case.text);
        for (index, pattern) in case.patterns.into_iter().enumerate() {
            sandbox.save(&format!("{seed}/{index:03}.pgm"), Kind::Grey8, pattern);
        }
        for options in ["-j 1", "-j 3 --engine linear", "--profile small"] {
            let run = sandbox.run(&format!("find {options} -p {seed} text.png"));
            assert_eq!(run.matches(), expected, "seed {seed}, {options}");
        }
        total += expected.len();
    }
    assert!(total > 100);
}

#[test]
fn json_has_its_extra_keys_only_where_they_apply() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "abc");
    sandbox.grey("plain", "xabc");
    sandbox.write("pages", [pgm("xxx"), pgm("cxa")].concat());
    assert_eq!(
        sandbox.run("find --json -p p plain").json(),
        [json!({"file": "plain", "pattern": "p", "x": 1, "y": 0, "width": 3, "height": 1})]
    );
    assert_eq!(
        sandbox
            .run("find --json --symmetries flips --mismatches 1 -p p pages")
            .json(),
        [
            json!({"file": "pages", "pattern": "p", "x": 0, "y": 0, "width": 3, "height": 1,
                "page": 1, "transform": "flip-horizontal", "mismatches": 1})
        ]
    );
}

#[test]
fn count_prints_the_total_alone() {
    let sandbox = letters();
    assert_eq!(
        sandbox.run("find --count -p ab -p cc text text").succeeds(),
        "8\n"
    );
    assert_eq!(
        sandbox
            .run("find --count -m 3 -p ab -p cc text text")
            .succeeds(),
        "6\n"
    );
    assert_eq!(
        sandbox
            .run("find --count --no-overlap -p ab -p cc text")
            .succeeds(),
        "3\n"
    );
    let none = sandbox.run("find --count -p ab cc");
    assert_eq!((none.status, &*none.stdout), (Some(1), "0\n"));
}

#[test]
fn statistics_end_standard_error() {
    let sandbox = letters();
    sandbox.grey("flat", &"aaaaaaaa ".repeat(8));
    let run = sandbox.run("find --stats -p ab -p cc -p flat missing text");
    let stats = run.statistics();
    assert_eq!(
        [&stats["patterns"], &stats["cells"], &stats["matches"]],
        [3, 12, 4]
    );
    assert_eq!(stats["cases"], json!({"I": 1, "IIa": 0, "IIb": 2}));
    assert!(stats["dictionary_bytes"].as_u64().unwrap() > 0);
    assert!(stats["build_seconds"].is_f64() && stats["scan_seconds"].is_f64());
    assert_eq!(stats.as_object().unwrap().len(), 7);
}

#[test]
fn region_overlap_page_and_max_count_narrow_the_matches() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "aa");
    sandbox.write("t", [pgm("aaaa aaaa"), pgm("baab")].concat());
    let places = |options: &str| sandbox.run(&format!("find -p p {options} t")).places();
    assert_eq!(places("--page 1"), "1,0");
    assert_eq!(places("--region 1,1,99,99"), "1,1 2,1");
    assert_eq!(places("--no-overlap"), "0,0 2,0 0,1 2,1 1,0");
    assert_eq!(places("--no-overlap --max-count 3"), "0,0 2,0 0,1");
    assert!(sandbox.run("find -p p t").stderr.contains("later pages"));
    assert_eq!(places("--max-count 0"), "");
    assert!(
        sandbox
            .run("find -p p --region 4,0,1,1 t")
            .stderr
            .contains("--region lies wholly outside")
    );
    sandbox
        .run("find -p p --page 2 t")
        .fails(&["t: there is no page 2"]);
}

#[test]
fn max_count_is_exact_across_batches() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "a");
    sandbox.grey("t", &format!("{} ", "a".repeat(100)).repeat(100));
    for most in [1023, 1024, 1025, 4096, 20_000] {
        assert_eq!(
            sandbox.run(&format!("find -p p -m {most} t")).lines().len(),
            most.min(10_000)
        );
    }
}

#[test]
fn a_symmetric_pattern_is_reported_once_a_place() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "aba");
    sandbox.grey("t", "aba b.. a..");
    assert_eq!(
        sandbox.run("find -p p --symmetries all t").matches(),
        ["p 0 0 3 1", "p 0 0 1 3"]
    );
    assert_eq!(
        sandbox.run("find -p p --symmetries flips t").matches(),
        ["p 0 0 3 1"]
    );
}

#[test]
fn each_sheet_has_its_own_tiling() {
    let sandbox = Sandbox::new();
    sandbox.grey("s", "....... .ab.cd. ....... .ef.gh. .......");
    sandbox.grey("u", "efg");
    sandbox.grey("t", "ghab");
    let matches = |sheets: &str| sandbox.run(&format!("find {sheets} t")).matches();
    assert_eq!(
        matches("--tile 2x1 --margin 1 --sheet s --spacing 1"),
        ["s#3 0 0 2 1", "s#0 2 0 2 1"]
    );
    assert_eq!(
        matches("--sheet u --tile 1x1 --sheet s --tile 2x1 --margin 1 --spacing 1"),
        ["u#2 0 0 1 1", "s#3 0 0 2 1", "s#0 2 0 2 1"]
    );
    assert_eq!(
        matches("--sheet u --sheet t --tile 1x1 -m 2"),
        ["u#2 0 0 1 1", "t#0 0 0 1 1"]
    );
}

#[test]
fn transparent_tiles_keep_their_numbers() {
    let sandbox = Sandbox::new();
    let sheet = Grid::from_rows([[0x00ff_ffff_u32, 0, 0xff00_00ff, 0xff00_ff00]]).unwrap();
    sandbox.save(
        "t.png",
        Kind::Rgba8,
        sheet.view().crop(Region::new(2, 0, 2, 1)).to_grid(),
    );
    sandbox.save("s.png", Kind::Rgba8, sheet);
    assert_eq!(
        sandbox.run("find --sheet s.png --tile 2x1 t.png").matches(),
        ["s.png#1 0 0 2 1"]
    );
}

#[test]
fn inputs_and_their_bands_share_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "a");
    sandbox.grey("t", &format!("{} ", "ab".repeat(200)).repeat(1000));
    for threads in 1..=4 {
        for inputs in 1..=3 {
            let line = format!("find -c -j {threads} -p p {}", "t ".repeat(inputs));
            assert_eq!(
                sandbox.run(&line).succeeds(),
                format!("{}\n", 200_000 * inputs)
            );
        }
    }
}

#[test]
fn standard_input_is_searched_in_its_place() {
    let run = letters().pipe("find -p cc cc - cc", &pgm("xcc"));
    assert_eq!(
        run.lines(),
        ["cc cc 0 0 2 1", "- cc 1 0 2 1", "cc cc 0 0 2 1"]
    );
}

#[test]
fn the_example_has_its_icons() {
    let sandbox = Sandbox::new();
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let run = |line: &str| {
        Run::from(
            sandbox
                .command(line)
                .current_dir(&examples)
                .output()
                .unwrap(),
        )
    };
    let upright = "32,30 158,61 292,96 220,98 356,98 224,152 36,206";
    assert_eq!(run("find -p icons desktop.png").places(), upright);
    let flipped = upright.replace("158,61", "130,61 158,61");
    assert_eq!(
        run("find -p icons --symmetries flips desktop.png").places(),
        flipped
    );
}

#[test]
fn help_version_and_completions_describe_the_program() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run("find --help")
            .succeeds()
            .contains("Examples:\n  twod find -p")
    );
    let kernels = twod_filter::Kernels::detect().name();
    assert!(
        sandbox
            .run("--version")
            .succeeds()
            .ends_with(&format!("vector kernels: {kernels}\n"))
    );
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(
            sandbox
                .run(&format!("completions {shell}"))
                .succeeds()
                .contains("symmetries")
        );
    }
}
