//! The options that allow differences, and what they add to the output.

use serde_json::json;
use twod::Grid;
use twod_io::Kind;

use crate::sandbox::Sandbox;

/// The pattern `adg`, and a text with a near copy at 0, an exact one at 4, and a doubled one at 8.
fn ramps() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "adg");
    sandbox.grey("t", "bdh~adg~aaddgg ~~~~~~~~aaddgg");
    sandbox
}

#[test]
fn each_measure_has_its_key_in_json() {
    let sandbox = ramps();
    let first = |options: &str| {
        let mut line = sandbox
            .run(&format!("find --json -p p {options} t"))
            .json()
            .remove(0);
        let extra = line.as_object_mut().unwrap();
        extra.retain(|key, _| !["file", "pattern", "y", "height"].contains(&&**key));
        line
    };
    assert_eq!(first(""), json!({"x": 4, "width": 3}));
    assert_eq!(
        first("--tolerance 1"),
        json!({"x": 0, "width": 3, "difference": 1})
    );
    assert_eq!(
        first("--score 0.9999"),
        json!({"x": 4, "width": 3, "score": 1})
    );
    assert_eq!(first("--best"), json!({"x": 4, "width": 3, "score": 1}));
    assert_eq!(first("--scale 2"), json!({"x": 8, "width": 6, "scale": 2}));
    assert_eq!(
        first("--tolerance 0 -k 2"),
        json!({"x": 0, "width": 3, "mismatches": 2, "difference": 1})
    );
}

#[test]
fn extra_fields_follow_the_usual_six() {
    let sandbox = ramps();
    let fields = "--fields scale,difference,score --fields page,transform,mismatches";
    let run = sandbox.run(&format!(
        "find -p p --tolerance 1 --scale auto -m 3 {fields} t"
    ));
    assert_eq!(
        run.succeeds(),
        "t\tp\t0\t0\t3\t1\t1\t1\t\t0\tidentity\t0\n\
         t\tp\t4\t0\t3\t1\t1\t0\t\t0\tidentity\t0\n\
         t\tp\t8\t0\t6\t2\t2\t0\t\t0\tidentity\t0\n"
    );
}

#[test]
fn a_better_match_claims_its_place_before_the_count() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "aab");
    sandbox.grey("t", "aaab");
    for options in ["-k 1", "--tolerance 1", "--score -1"] {
        let run = sandbox.run(&format!("find -p p {options} --no-overlap -m 1 t"));
        assert_eq!(run.places(), "1,0", "{options}");
    }
}

#[test]
fn options_are_stored_listed_and_overridden() {
    let sandbox = ramps();
    sandbox
        .run("build -o d --tolerance 1 --grey --scale 1,2 p")
        .succeeds();
    let info = sandbox.run("info d").succeeds();
    assert!(
        info.contains("engine: auto\ntolerance: 1\ngrey: yes\nscale: 1,2\n\n"),
        "{info}"
    );
    sandbox.grey("q", "~~");
    sandbox.run("add d q").succeeds();
    sandbox.run("remove d q").succeeds();
    assert_eq!(sandbox.run("find -d d t").places(), "0,0 4,0 8,0");
    assert_eq!(sandbox.run("find -d d --tolerance 0 t").places(), "4,0 8,0");
    assert_eq!(sandbox.run("find -d d --ignore-stored t").places(), "4,0");
    sandbox
        .run("build -o same --tolerance 1 --grey --scale 2,1,2 p")
        .succeeds();
    sandbox.run("find -d d -d same t").succeeds();
    sandbox.run("build -o e p").succeeds();
    sandbox
        .run("find -d d -d e t")
        .fails(&["d and e", "--tolerance"]);
}

#[test]
fn compressed_pages_and_pipes_take_every_measure() {
    let sandbox = Sandbox::new();
    let colours = |levels: &[u32]| {
        Grid::from_rows([levels])
            .unwrap()
            .view()
            .map(|red| 0xff20_4000 | red)
    };
    sandbox.save("p.png", Kind::Rgba8, colours(&[10, 200, 90]));
    sandbox.save("t.png", Kind::Rgba8, colours(&[0, 0, 11, 200, 90, 90]));
    sandbox
        .run("compress --codec rle t.png -o t.runs")
        .succeeds();
    sandbox
        .run("compress --codec lz78 t.png -o t.lz78")
        .succeeds();
    for options in [
        "--tolerance 1",
        "--score 0.99",
        "--grey --tolerance 1",
        "--best",
    ] {
        let line = format!("find -p p.png {options} t.png t.runs t.lz78 -");
        let run = sandbox.pipe(&line, &sandbox.read("t.png"));
        assert_eq!(run.places(), "2,0 2,0 2,0 2,0", "{options}");
    }
}

#[test]
fn the_best_place_is_chosen_on_each_page_and_drawn() {
    let sandbox = ramps();
    let pages = [crate::sandbox::pgm("zadg"), crate::sandbox::pgm("bdgz")].concat();
    sandbox.write("pages", pages);
    let run = sandbox.run("find -p p --best --fields page pages");
    assert_eq!(run.matches(), ["p 1 0 3 1 0", "p 0 0 3 1 1"]);
    sandbox
        .run("find -p p --best --draw boxed.png t")
        .succeeds();
    let red = sandbox
        .raster("boxed.png")
        .view::<u32>()
        .map(|pixel| pixel == 0xff00_00ff);
    assert_eq!(red.row(0).iter().position(|&is_red| is_red), Some(3));
}

#[test]
fn a_combination_with_no_meaning_names_its_flags() {
    let sandbox = ramps();
    sandbox.write("words.txt", "ab\n");
    let refusals = [
        (
            "-p words.txt --score 0.9 words.txt",
            "--score needs pixels or numbers",
        ),
        ("-p p --scale 1.5 t", "add --score or --similar"),
        ("-p p --scale big t", "expected auto"),
        ("-p p --scale -1 t", "--scale is -1"),
        ("-p p --scale 99999 t", "past the limit"),
        ("-p p --score 90 t", "from -1 to 1"),
        ("-p p --tolerance -2 t", "--tolerance is -2"),
        ("-p p --tolerance 256 t", "0 to 255"),
        (
            "-p p --similar --tolerance 3 t",
            "cannot go with --tolerance",
        ),
        ("-p p --missing -l t", "cannot be used with"),
    ];
    for (line, words) in refusals {
        assert_eq!(
            sandbox.run(&format!("find {line}")).fails(&[words]),
            "",
            "{line}"
        );
    }
}

#[test]
fn files_counts_and_missing_patterns_can_be_listed() {
    let sandbox = Sandbox::new();
    for (name, rows) in [("p/a", "a"), ("p/b", "b"), ("p/c", "c")] {
        sandbox.grey(name, rows);
    }
    for (name, rows) in [("t/1", "aa"), ("t/2", "zz"), ("t/3", "zc")] {
        sandbox.grey(name, rows);
    }
    let printed = |options: &str| sandbox.run(&format!("find -p p {options} t")).succeeds();
    assert_eq!(printed("-l"), "t/1\nt/3\n");
    assert_eq!(printed("--count-each"), "t/1\t2\nt/2\t0\nt/3\t1\n");
    assert_eq!(printed("--missing"), "p/b\n");
    assert_eq!(printed("--missing --json"), "{\"pattern\":\"p/b\"}\n");
    assert!(printed("--count-each --json").starts_with("{\"file\":\"t/1\",\"count\":2}\n"));
    let none = sandbox.run("find -p p --missing t/2");
    assert_eq!(
        (none.status, &*none.stdout, &*none.stderr),
        (Some(1), "p/a\np/b\np/c\n", "")
    );
}

/// `script` gives the program a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_is_told_what_to_try_when_a_picture_has_no_match() {
    let sandbox = ramps();
    sandbox.write("words.txt", "ab\n");
    sandbox.write("other.txt", "ba\n");
    let shown = |line: &str| {
        let line = format!("'{}' {line}", crate::sandbox::TWOD);
        let output = sandbox
            .program("script")
            .args(["-qc", &line, "/dev/null"])
            .output();
        String::from_utf8(output.expect("`script` is installed").stdout).unwrap()
    };
    let suggestion = shown("find -p p --region 0,0,4,1 t");
    assert!(
        suggestion.contains("--similar") && suggestion.contains("--best"),
        "{suggestion}"
    );
    assert!(!shown("find -p p t").contains("--similar"));
    assert!(!shown("find -p words.txt other.txt").contains("--similar"));
}
