//! What keeps files whole, terminals calm, and a user told why an answer may surprise.

use twod::Grid;
use twod_io::Kind;

use crate::sandbox::{Run, Sandbox};

#[test]
fn build_replaces_only_a_dictionary_or_an_empty_file() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "ab");
    let files = [
        ("a.map", &b"..#\n"[..]),
        ("a.md", b"# Notes\n"),
        ("a.pdf", b"%PDF-1.7\n\xff"),
        ("a", &[0, 1]),
    ];
    for (name, contents) in files {
        sandbox.write(name, contents);
        sandbox
            .run(&format!("build -o {name} p"))
            .fails(&[name, "overwrite"]);
        assert_eq!(sandbox.read(name), contents);
    }
    sandbox.write("empty.png", "");
    for _ in 0..2 {
        sandbox.run("build -o empty.png p").succeeds();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn standard_output_by_name_is_appended_to() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "ab");
    sandbox.run("build -o d p").succeeds();
    sandbox.write("log", "before\n");
    let log = std::fs::File::options()
        .append(true)
        .open(sandbox.path("log"))
        .unwrap();
    Run::from(
        sandbox
            .command("build -o /dev/stdout p")
            .stdout(log)
            .output()
            .unwrap(),
    )
    .succeeds();
    assert_eq!(
        sandbox.read("log"),
        [&b"before\n"[..], &sandbox.read("d")].concat()
    );
}

#[test]
fn an_icon_with_no_opaque_pixel_is_skipped_in_a_folder() {
    let sandbox = Sandbox::new();
    sandbox.grey("icons/solid", "ab");
    let faint = Grid::from_rows([[0x8000_00ff_u32]]).unwrap();
    sandbox.save("icons/faint.png", Kind::Rgba8, faint);
    sandbox
        .run("build -o e --wildcard #000000 --wildcard #626262 icons/solid")
        .succeeds();
    sandbox.run("remove e icons/solid").succeeds();
    for line in [
        "find -p icons icons/solid",
        "build -o d icons",
        "add e icons",
    ] {
        let run = sandbox.run(line);
        assert!(
            run.status == Some(0) && run.stderr.starts_with("twod: note: skipped"),
            "{run:?}"
        );
        assert!(run.stderr.ends_with("faint.png\n"), "{run:?}");
    }
}

#[test]
fn a_pattern_that_cannot_fit_is_named_if_nothing_is_found() {
    let sandbox = Sandbox::new();
    sandbox.grey("wide", "abc");
    sandbox.grey("dot", "a");
    sandbox.grey("t", "abc xyz");
    sandbox.grey("narrow", "x y z");
    for line in ["-p dot -p wide narrow", "-p wide --region 0,0,2,2 t"] {
        let run = sandbox.run(&format!("find {line}"));
        assert_eq!(run.places(), "");
        assert!(
            run.stderr
                .ends_with("larger than the input or region: wide\n"),
            "{run:?}"
        );
    }
    sandbox.run("find -p wide narrow t").succeeds();
    assert_eq!(
        sandbox.run("find -p wide --symmetries all narrow").stderr,
        ""
    );
}

#[test]
fn a_region_is_clipped_on_every_side() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "a");
    sandbox.grey("t", "aaa aaa");
    assert_eq!(
        sandbox.run("find -p p --region -8,-8,10,9 t").places(),
        "0,0 1,0"
    );
    assert_eq!(
        sandbox.run("find -p p --region=2,-1,99,99 t").places(),
        "2,0 2,1"
    );
    let outside = sandbox.run("find -p p --region -8,0,8,1 t");
    assert!(outside.places().is_empty() && outside.stderr.contains("wholly outside"));
}

#[test]
fn wildcards_can_be_repeated_and_spelt_as_life_states() {
    let sandbox = Sandbox::new();
    sandbox.write("p.txt", "a?*b\n");
    sandbox.write("t.txt", "xaxyb\n");
    sandbox
        .run("build -o d --wildcard ? --wildcard * p.txt")
        .succeeds();
    assert!(
        sandbox
            .run("info d")
            .succeeds()
            .contains("wildcard: *\nwildcard: ?\n")
    );
    assert_eq!(sandbox.run("find -d d t.txt").places(), "1,0");

    sandbox.write("p.rle", "x = 5, y = 1, rule = Many\nABpAOA!\n");
    sandbox.write("t.rle", "x = 7, y = 1, rule = Many\n.A3.A.!\n");
    let line = "find -p p.rle --wildcard B --wildcard pA t.rle";
    assert_eq!(sandbox.run(line).places(), "");
    assert_eq!(sandbox.run(&format!("{line} --wildcard O")).places(), "1,0");
}

#[test]
fn a_history_rule_draws_a_note_until_odd_states_count() {
    let sandbox = Sandbox::new();
    sandbox.write("p.rle", "x = 3, y = 1\nobo!\n");
    sandbox.write("t.rle", "x = 4, y = 1, rule = LifeSuper\n.CBA!\n");
    let run = sandbox.run("find -p p.rle t.rle");
    assert!(
        run.places().is_empty() && run.stderr.contains("--odd-alive"),
        "{run:?}"
    );
    assert_ne!(
        sandbox.run("find -p p.rle --odd-alive t.rle").succeeds(),
        ""
    );
}

#[test]
fn build_and_add_warn_of_a_dictionary_that_find_would_refuse() {
    let sandbox = Sandbox::new();
    // The scale alone makes the index large, so the files stay small.
    sandbox.grey("p", "ab");
    sandbox.grey("q", "cd");
    sandbox.run("build -o d --scale 14000 p").succeeds();
    for line in ["add d q", "build -o e --scale 14000 p q"] {
        let run = sandbox.run(line);
        assert!(
            run.status == Some(0) && run.stderr.contains("--memory-limit 2G"),
            "{run:?}"
        );
    }
    sandbox.run("find -d d p").fails(&["--memory-limit"]);
}

#[test]
fn names_and_arguments_stay_plain_text() {
    const UNSAFE: [char; 7] = [
        '\x1b', '\x7f', '\u{85}', '\u{9b}', '\u{202e}', '\u{2028}', '\u{2066}',
    ];
    let sandbox = Sandbox::new();
    let name: String = UNSAFE[1..].iter().collect();
    sandbox.grey(&name, "ab");
    let run = |arguments: &[&str]| {
        let mut command = sandbox.command("");
        let run = Run::from(
            command
                .args(arguments)
                .env("NO_COLOR", "1")
                .output()
                .unwrap(),
        );
        assert!(
            !run.stdout.contains(UNSAFE) && !run.stderr.contains(UNSAFE),
            "{run:?}"
        );
        run
    };
    assert_eq!(
        run(&["find", "--json", "-p", &name, &name]).json()[0]["pattern"],
        name
    );
    let spelt = r"\x7f\xc2\x85\xc2\x9b\xe2\x80\xae\xe2\x80\xa8\xe2\x81\xa6";
    assert!(
        run(&["find", "-p", &name, &name])
            .succeeds()
            .starts_with(spelt)
    );
    let escape = format!("\x1b]0;title\x07\n{name}");
    for arguments in [
        &[&*escape][..],
        &["find", &format!("--{escape}")],
        &["find", "-p", "a", "--alpha", &escape, "a"],
        &[
            "find",
            "-p",
            "a",
            "--wildcard",
            "\x1b",
            "--region",
            &escape,
            "a",
        ],
        &["find", "-p", &escape, "a"],
    ] {
        run(arguments).fails(&[r"\x1b]0;title\x07"]);
    }
}
