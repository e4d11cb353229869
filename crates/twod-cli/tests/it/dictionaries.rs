//! `twod build`, `add`, `remove`, `info`, `extract` and `find -d`.

use std::time::{Duration, Instant};

use twod::saved::{SavedDictionary, SavedPattern};
use twod::{Builder, Grid, Pattern};
use twod_io::Kind;
use twod_testkit::Rng;

use crate::sandbox::{Run, Sandbox};

fn letters() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["ab", "bc", "cd"] {
        sandbox.grey(name, name);
    }
    sandbox.grey("t", "abcdcb");
    sandbox
}

fn names(sandbox: &Sandbox, dictionary: &str) -> Vec<String> {
    let info = sandbox.run(&format!("info {dictionary}")).succeeds();
    info.lines()
        .filter_map(|line| Some(line.split_once('\t')?.0.to_owned()))
        .collect()
}

#[test]
fn patterns_come_and_go_by_name() {
    let sandbox = letters();
    sandbox.run("build -o d ab bc").succeeds();
    sandbox.run("add d cd").succeeds();
    sandbox.run("remove d ab").succeeds();
    assert_eq!(
        sandbox.run("info d").succeeds(),
        "patterns: 2\ncells: 4\nalpha: mask\nwildcard: none\nmismatches: 0\nsymmetries: none\n\
         profile: fast\nengine: auto\n\nbc\t2\t1\t8-bit grey pixels\ncd\t2\t1\t8-bit grey pixels\n"
    );
    assert_eq!(
        sandbox.run("find -d d t").matches(),
        ["bc 1 0 2 1", "cd 2 0 2 1"]
    );
    sandbox.run("remove d bc cd").succeeds();
    assert_eq!(sandbox.run("find -d d t").places(), "");
    sandbox.run("add d --sheet ab --tile 1x1").succeeds();
    assert_eq!(names(&sandbox, "d"), ["ab#0", "ab#1"]);
}

#[test]
fn sources_keep_the_order_in_which_they_were_typed() {
    let sandbox = letters();
    sandbox.run("build -o d ab").succeeds();
    sandbox.run("build -o e ././ab").succeeds();
    assert_eq!(
        sandbox
            .run("find -d e --sheet ab --tile 2x1 -p ./ab -d d t")
            .matches(),
        [
            "././ab 0 0 2 1",
            "ab#0 0 0 2 1",
            "./ab 0 0 2 1",
            "ab 0 0 2 1"
        ]
    );
}

#[test]
fn flags_win_over_stored_options_which_must_otherwise_agree() {
    let sandbox = letters();
    sandbox
        .run("build -o flips --symmetries flips --profile small bc")
        .succeeds();
    sandbox
        .run("build -o wild --wildcard #646464 cd")
        .succeeds();
    assert_eq!(sandbox.run("find -d flips t").places(), "1,0 4,0");
    assert_eq!(
        sandbox.run("find -d flips -p cd t").places(),
        "1,0 2,0 3,0 4,0"
    );
    assert_eq!(
        sandbox.run("find -d flips --symmetries none t").places(),
        "1,0"
    );
    assert_eq!(sandbox.run("find -d wild t").places(), "2,0 4,0");
    sandbox
        .run("find -d flips -d wild t")
        .fails(&["flips and wild", "--wildcard"]);
    sandbox
        .run("find -d flips -d wild --no-wildcard t")
        .fails(&["--symmetries"]);
    assert_eq!(
        sandbox
            .run("find -d flips -d wild --no-wildcard --symmetries none t")
            .places(),
        "1,0 2,0"
    );
}

#[test]
fn patterns_are_stored_as_they_were_read() {
    let sandbox = Sandbox::new();
    sandbox.save(
        "p/faint.png",
        Kind::Rgba8,
        Grid::from_rows([[0xff01_0203_u32, 0x8004_0506, 0x0007_0809]]).unwrap(),
    );
    sandbox.save(
        "p/deep.png",
        Kind::Grey16,
        Grid::from_rows([[0x1234_u16], [1]]).unwrap(),
    );
    sandbox.write("p/words.txt", "né\nan\n");
    sandbox.write("p/ids.csv", "-1,70000\n");
    sandbox.write("p/life.rle", "x = 2, y = 2\nbo$2o!\n");
    sandbox.run("build -o d p").succeeds();
    for name in names(&sandbox, "d") {
        let name = name.replace('/', std::path::MAIN_SEPARATOR_STR);
        sandbox
            .run(&format!("extract d {name} -o {}", &name[2..]))
            .succeeds();
        assert_eq!(sandbox.raster(&name[2..]), sandbox.raster(&name), "{name}");
    }
    sandbox.save(
        "t.png",
        Kind::Rgba8,
        Grid::from_rows([[0xff01_0203_u32, 0xff04_0506, 0xff07_0809]]).unwrap(),
    );
    for (alpha, places) in [("mask", "0,0"), ("exact", ""), ("ignore", "0,0")] {
        assert_eq!(
            sandbox
                .run(&format!("find -d d --alpha {alpha} t.png"))
                .places(),
            places
        );
    }
}

#[test]
fn a_dictionary_from_the_library_needs_no_fields() {
    let sandbox = letters();
    let cells = Grid::from_rows([b"b?d"]).unwrap();
    let fixed = cells.view().map(|cell| cell != b'?');
    let mut saved = SavedDictionary::new(Builder::new());
    let id = saved.insert(SavedPattern::new(Pattern::masked(cells.view(), fixed.view())).unwrap());
    saved.save(sandbox.path("d")).unwrap();
    assert_eq!(sandbox.run("find -d d t").matches(), ["#0 1 0 3 1"]);

    saved.get_mut(id).unwrap().fields_mut().insert("kind", "3");
    saved.save(sandbox.path("d")).unwrap();
    sandbox.run("find -d d t").fails(&["d: ", "kind `3`"]);
}

#[test]
fn a_lossy_pattern_and_another_profile_each_draw_one_warning() {
    let sandbox = letters();
    sandbox.run("build -o d ab").succeeds();
    let mut saved = SavedDictionary::load(sandbox.path("d")).unwrap();
    let fields = saved.get_mut(twod::PatternId::new(0)).unwrap().fields_mut();
    fields.insert("lossy", "");
    fields.insert("colour-profile", "12345");
    saved.save(sandbox.path("d")).unwrap();
    let run = sandbox.run("find -d d t ab");
    let warnings: Vec<_> = run.stderr.lines().collect();
    assert_eq!((&*run.places(), warnings.len()), ("0,0 0,0", 2));
    assert!(warnings[0].contains("lossy") && warnings[0].ends_with(": ab"));
    assert!(warnings[1].contains("colour profile") && warnings[1].ends_with(": t, ab"));
}

#[test]
fn the_profile_of_a_pattern_that_is_left_out_draws_no_warning() {
    let sandbox = letters();
    sandbox.write("words.txt", "ab\n");
    sandbox.run("build --threads 1 -o d ab").succeeds();
    sandbox.run("add --threads 1 d words.txt").succeeds();
    let mut saved = SavedDictionary::load(sandbox.path("d")).unwrap();
    let image = saved.get_mut(twod::PatternId::new(0)).unwrap();
    image.fields_mut().insert("colour-profile", "12345");
    saved.save(sandbox.path("d")).unwrap();
    let run = sandbox.run("find -d d words.txt");
    assert_eq!(run.places(), "0,0");
    assert!(!run.stderr.contains("colour profile"), "{run:?}");
}

#[test]
fn a_failed_command_changes_nothing() {
    let sandbox = letters();
    sandbox.write("cut", "P5 9 9 255\nab");
    sandbox.grey("zz", "zz");
    sandbox.run("build -o d --wildcard #7a7a7a ab").succeeds();
    let before = (sandbox.read("d"), sandbox.read("ab"), sandbox.listing());
    let refusals = [
        ("add d bc cut cd", "cut: "),
        ("add d bc zz", "zz: the pattern has no fixed cell"),
        ("add d bc ab", "d: it already has a pattern named ab"),
        ("add d bc bc", "bc is given twice"),
        ("add missing bc", "missing: "),
        ("add ab bc", "ab: it is not a twod dictionary"),
        ("remove d ab bc", "d: it has no pattern named bc"),
        ("build -o d bc cut", "cut: "),
        ("build -o ab bc", "overwrite"),
        ("extract d bc -o out.png", "no pattern named bc"),
    ];
    for (line, words) in refusals {
        sandbox.run(line).fails(&[words]);
        assert_eq!(
            (sandbox.read("d"), sandbox.read("ab"), sandbox.listing()),
            before,
            "{line}"
        );
    }
}

#[test]
fn a_damaged_or_newer_file_is_refused_by_every_command() {
    let sandbox = letters();
    sandbox.run("build -o d ab").succeeds();
    let good = sandbox.read("d");
    let changed = |at: usize| [&good[..at], &[good[at] + 1], &good[at + 1..]].concat();
    for (bytes, cause) in [
        (good[..40].to_vec(), "truncated"),
        (changed(30), "checksum"),
        (changed(12), "version 2"),
    ] {
        sandbox.write("bad", bytes);
        for line in [
            "find -d bad t",
            "info bad",
            "add bad bc",
            "remove bad ab",
            "extract bad ab -o x.png",
        ] {
            sandbox.run(line).fails(&["bad: ", cause]);
        }
    }
}

#[test]
fn twenty_additions_at_once_lose_nothing() {
    let sandbox = letters();
    sandbox.run("build -o d ab").succeeds();
    let mut expected: Vec<_> = (0..20).map(|index| format!("new/{index:02}")).collect();
    expected.iter().for_each(|name| sandbox.grey(name, name));
    let children: Vec<_> = expected
        .iter()
        .map(|name| sandbox.command(&format!("add d {name}")).spawn().unwrap())
        .collect();
    for child in children {
        Run::from(child.wait_with_output().unwrap()).succeeds();
    }
    let mut found = names(&sandbox, "d");
    found.sort();
    expected.insert(0, "ab".to_owned());
    assert_eq!(found, expected);
}

fn with_noise() -> Sandbox {
    let (sandbox, mut rng) = (letters(), Rng::with_seed(1));
    sandbox.save(
        "noise.pgm",
        Kind::Grey8,
        Grid::from_fn(400, 400, |_, _| rng.u8(..)),
    );
    sandbox.run("build -o d ab").succeeds();
    sandbox
}

#[test]
fn a_killed_addition_leaves_the_old_file_or_the_new() {
    let sandbox = with_noise();
    let old = sandbox.read("d");
    // The clock only spreads the kills over the command's life; any outcome of the race passes.
    let clock = Instant::now();
    sandbox.run("add d noise.pgm").succeeds();
    let (life, new) = (
        clock.elapsed().min(Duration::from_millis(100)),
        sandbox.read("d"),
    );
    for step in 0..30 {
        sandbox.write("d", &old);
        let mut child = sandbox.command("add d noise.pgm").spawn().unwrap();
        std::thread::sleep(life * step / 24);
        child.kill().unwrap();
        child.wait().unwrap();
        assert!([&old, &new].contains(&&sandbox.read("d")), "step {step}");
    }
    sandbox.run("add d bc").succeeds();
}

/// A limit on the size of files stops the command in the middle of its write: with an error, as on a
/// full disk, if the signal is ignored, and otherwise dead.
#[cfg(target_os = "linux")]
#[test]
fn a_write_that_stops_halfway_changes_nothing() {
    let sandbox = with_noise();
    let before = (sandbox.read("d"), sandbox.listing());
    let limited = |trap: &str| {
        let script = format!("{trap} ulimit -c 0; ulimit -f 16; exec \"$0\" add d noise.pgm");
        Run::from(
            sandbox
                .program("sh")
                .args(["-c", &script, crate::sandbox::TWOD])
                .output()
                .unwrap(),
        )
    };
    limited("trap '' XFSZ;").fails(&["d: ", "too large"]);
    assert_eq!((sandbox.read("d"), sandbox.listing()), before);
    assert_ne!(limited("").status, Some(0));
    assert_eq!(sandbox.read("d"), before.0);
}
