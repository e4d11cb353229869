use std::path::PathBuf;

use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::{AnyWorkload, Name, Source, Workload};

fn public_data() -> Source {
    let data = Some(twod_testkit::data("."));
    Source { data, seed: 0 }
}

fn bytes(source: &Source, name: Name) -> Workload<u8> {
    match source.load(name).unwrap() {
        AnyWorkload::Bytes(workload) => workload,
        AnyWorkload::Colour(_) => panic!("{name} is in colour"),
    }
}

fn colour(source: &Source, name: Name) -> Workload<u32> {
    match source.load(name).unwrap() {
        AnyWorkload::Colour(workload) => workload,
        AnyWorkload::Bytes(_) => panic!("{name} is not in colour"),
    }
}

#[test]
fn the_seed_chooses_the_draw() {
    let draw = |seed| bytes(&Source { data: None, seed }, Name::Diagonal32);
    assert!(draw(1) == draw(1));
    assert!(draw(1) != draw(2));
}

#[test]
fn dots_never_match() {
    let workload = bytes(
        &Source {
            data: None,
            seed: 0,
        },
        Name::Dots5000,
    );
    assert_eq!(workload.patterns.len(), 5000);
    let peer = Peer::RabinKarp.build(&workload).unwrap();
    assert_eq!(peer.count(&workload.text, Deadline::NEVER), Ok(0));
}

#[test]
fn missing_data_is_named() {
    let data = Some(PathBuf::from("no-such-folder"));
    let (missing, none) = (
        Source { data, seed: 0 },
        Source {
            data: None,
            seed: 0,
        },
    );
    for &name in Name::ALL.iter().filter(|name| name.needs_data()) {
        assert!(
            missing
                .load(name)
                .unwrap_err()
                .to_string()
                .contains("no-such-folder")
        );
        assert!(
            none.load(name)
                .unwrap_err()
                .to_string()
                .contains("needs a data folder")
        );
    }
}

#[test]
#[ignore = "needs the public data"]
fn a_mix_is_screen_plus_its_extra_pattern() {
    let source = public_data();
    let [mut screen, tiny, mix] =
        [Name::Screen, Name::Tiny, Name::ScreenTiny].map(|name| colour(&source, name));
    assert_eq!(screen.patterns.len(), 1000);
    assert!(screen.text == tiny.text);
    screen.patterns.extend(tiny.patterns);
    assert!(screen == mix);
}

#[test]
#[ignore = "needs the public data"]
fn sheets_give_the_stated_numbers_of_patterns() {
    let source = public_data();
    assert_eq!(bytes(&source, Name::Glyphs).patterns.len(), 20_992);
    assert!((800..=815).contains(&colour(&source, Name::Tiles).patterns.len()));
    let sprites = colour(&source, Name::Sprites);
    assert_eq!(sprites.patterns.len(), 2210);
    assert_eq!(sprites.masks.unwrap().len(), sprites.patterns.len());
}
