//! Folders of patterns and of inputs, and the names in them.

use crate::sandbox::Sandbox;

#[test]
fn output_is_in_name_order_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.grey("p", "a");
    let mut expected = String::new();
    for index in 0..40 {
        // Some files have more output than may wait for its turn.
        let (name, width) = (
            format!("in/{}/{index:02}", index / 10),
            if index % 13 == 1 { 70_000 } else { 3 },
        );
        sandbox.grey(&name, &"a".repeat(width));
        expected.extend((0..width).map(|x| format!("{name}\tp\t{x}\t0\t1\t1\n")));
    }
    for threads in [1, 2, 5] {
        let printed = sandbox
            .run(&format!("find -j {threads} -p p in"))
            .succeeds();
        assert!(printed == expected, "{threads} threads");
    }
}

#[test]
fn stray_files_are_skipped_with_one_note() {
    let sandbox = Sandbox::new();
    sandbox.grey("in/image", "ab");
    for index in 0..5 {
        sandbox.write(format!("in/junk{index}"), &[0, 1, 2, 3, 4][..index]);
    }
    let run = sandbox.run("find -p in/image in");
    assert_eq!(run.places(), "0,0");
    assert_eq!(
        run.stderr,
        "twod: note: skipped, being of no known format: in/junk0, in/junk1, in/junk2 and 2 more\n"
    );
}

#[test]
fn a_readme_among_images_is_left_out_on_either_side() {
    let sandbox = Sandbox::new();
    sandbox.grey("in/image", "ab");
    sandbox.write("in/README.md", "# Pictures\n\nSome of them.\n");
    for line in ["find -p in/image in", "find -p in in/image"] {
        let run = sandbox.run(line);
        assert_eq!(run.lines(), ["in/image in/image 0 0 2 1"]);
        assert!(
            run.stderr.lines().count() == 1 && run.stderr.contains("in/README.md"),
            "{run:?}"
        );
    }
}

#[test]
fn text_that_is_no_grid_is_skipped_only_among_images() {
    let sandbox = Sandbox::new();
    sandbox.grey("icons/image", "ab");
    sandbox.write("maps/good.csv", "1,2\n");
    sandbox.write("icons/index.csv", "name,width\nimage,2\n");
    sandbox.write("maps/index.csv", "name,shape\nimage,wide\n");
    sandbox.write("icons/notes.txt", "\n");
    let run = sandbox.run("find -p icons icons/image");
    assert_eq!(run.places(), "0,0");
    assert!(
        run.stderr
            .ends_with("not a grid: icons/index.csv, icons/notes.txt\n"),
        "{run:?}"
    );
    sandbox
        .run("find -p maps maps/good.csv")
        .fails(&["maps/index.csv", "line "]);
    sandbox
        .run("find -p maps/index.csv icons/image")
        .fails(&["maps/index.csv", "line "]);
}

#[test]
fn a_folder_with_nothing_usable_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.grey("image", "ab");
    sandbox.write("junk/file", [0, 1]);
    sandbox.write("words/a.txt", "ab\n");
    sandbox
        .run("find -p junk image")
        .fails(&["junk: the folder has no file"]);
    sandbox
        .run("find -p words image")
        .fails(&["words/a.txt", "characters"]);
    sandbox
        .run("find -p image words")
        .fails(&["words/a.txt", "characters"]);
}

#[test]
fn a_damaged_file_in_a_folder_is_reported_and_the_rest_searched() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", "P5 9 9 255\nab");
    sandbox.grey("in/b", "ab");
    let printed = sandbox.run("find -p in/b in").fails(&["in/a", "truncated"]);
    assert_eq!(printed, "in/b\tin/b\t0\t0\t2\t1\n");
    assert_eq!(
        sandbox.run("find -p in in/b").fails(&["in/a", "truncated"]),
        ""
    );
}

#[cfg(unix)]
#[test]
fn links_are_followed_but_not_in_circles() {
    use std::os::unix::fs::symlink;
    let sandbox = Sandbox::new();
    sandbox.grey("elsewhere/image", "ab");
    symlink("../elsewhere", sandbox.path("in/link")).unwrap();
    symlink(".", sandbox.path("in/loop")).unwrap();
    let run = sandbox.run("find -p elsewhere in");
    assert_eq!(run.lines(), ["in/link/image elsewhere/image 0 0 2 1"]);
    assert!(run.stderr.contains("in/loop"), "{run:?}");

    symlink("nowhere", sandbox.path("in/dangling")).unwrap();
    assert_eq!(
        sandbox.run("find -p elsewhere in").fails(&["in/dangling"]),
        run.stdout
    );
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_are_escaped_and_can_be_typed_back() {
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    sandbox.grey(
        std::ffi::OsStr::from_bytes(b"in/\t\n\x1b\\\"\xff\xc3\xa9"),
        "ab",
    );
    let escaped = r#"in/\t\n\x1b\\"\xffé"#;
    assert_eq!(
        sandbox.run("find -p in in").succeeds(),
        format!("{escaped}\t{escaped}\t0\t0\t2\t1\n")
    );
    assert_eq!(
        sandbox.run("find --json -p in in").json()[0]["file"],
        "in/\t\n\x1b\\\"\\xffé"
    );

    sandbox.run("build -o d in").succeeds();
    assert!(sandbox.run("info d").succeeds().contains(escaped));
    sandbox.run(&format!("remove d {escaped}")).succeeds();
    assert_eq!(sandbox.run("find -d d in").places(), "");
}
