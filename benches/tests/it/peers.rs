use std::time::Duration;

use twod_benches::peers::{self, CutOff, Deadline, Peer};
use twod_benches::workloads::{Workload, random_bytes, random_crop};
use twod_grid::{Grid, Match, PatternId, Region, Symbol};
use twod_testkit::{Case, Rng, brute_force, brute_force_near};

fn matches<T: Symbol>(peer: Peer, workload: &Workload<T>) -> Vec<Match> {
    let mut found = Vec::new();
    let searcher = peer.build(workload).unwrap();
    let outcome = searcher.for_each(&workload.text, Deadline::NEVER, |id, x, y| {
        let pattern = &workload.patterns[id.index()];
        let region = Region::new(x, y, pattern.width(), pattern.height());
        found.push(Match::new(id, region));
    });
    assert_eq!(outcome, Ok(()));
    found.sort_unstable();
    found
}

fn agree_with_brute_force<T: Symbol>() {
    for seed in 0..150 {
        let case = Case::<T>::random(seed, 24);
        let expected = case.expected();
        let workload = Workload::exact(case.patterns, case.text);
        for peer in Peer::ALL {
            assert_eq!(matches(peer, &workload), expected, "{peer}, seed {seed}");
        }
    }
}

#[test]
fn peers_equal_brute_force_in_bytes() {
    agree_with_brute_force::<u8>();
}

#[test]
fn peers_equal_brute_force_in_wide_cells() {
    agree_with_brute_force::<u32>();
}

/// Over 2^15 bytes of distinct rows that use every byte, and over 256 names, are more
/// than either of Bird-Baker's automata keeps in a table.
#[test]
fn peers_equal_brute_force_on_a_large_dictionary() {
    let rng = &mut Rng::with_seed(1);
    let text = random_bytes(rng, 100, 100);
    let patterns = (0..500).map(|index| random_crop(rng, &text, 20, 5 + index % 12));
    let workload = Workload::exact(patterns.collect(), text);
    let expected = brute_force(&workload.patterns, workload.text.view());
    for peer in Peer::ALL {
        assert_eq!(matches(peer, &workload), expected, "{peer}");
    }
}

#[test]
fn memmem_obeys_masks() {
    for seed in 0..150 {
        let Case { patterns, text } = Case::<u32>::random(seed, 20);
        let mut rng = Rng::with_seed(seed);
        let (mut masks, mut expected) = (Vec::new(), Vec::new());
        for (id, pattern) in (0..).map(PatternId::new).zip(&patterns) {
            let is_fixed = |x, y| (x + 1, y) == (pattern.width(), 0) || rng.bool();
            let mask = Grid::from_fn(pattern.width(), pattern.height(), is_fixed);
            expected.extend(brute_force_near(
                id,
                pattern.view(),
                Some(mask.view()),
                0,
                text.view(),
            ));
            masks.push(mask);
        }
        expected.sort_unstable();
        let masks = Some(masks);
        let workload = Workload {
            patterns,
            masks,
            text,
        };
        assert_eq!(matches(Peer::Memmem, &workload), expected, "seed {seed}");
    }
}

#[test]
fn the_vector_scan_equals_brute_force() {
    let mut total = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (width, height) = (rng.usize(1..70), rng.usize(1..9));
        let mut level = || match rng.u8(..200) {
            0 => [0, 255][rng.usize(..2)],
            _ => 100 + rng.u8(..18),
        };
        let text = Grid::from_fn(width, height, |_, _| {
            u32::from_le_bytes([level(), level(), level(), 255])
        });
        let (across, down) = (rng.usize(1..=width), rng.usize(1..=height));
        let pattern = random_crop(rng, &text, across, down);
        let is_match = |&(x, y): &(usize, usize)| {
            let window = text.view().crop(Region::new(x, y, across, down)).to_grid();
            let bytes = bytemuck::cast_slice::<u32, u8>;
            bytes(window.cells())
                .iter()
                .zip(bytes(pattern.cells()))
                .all(|(a, b)| a.abs_diff(*b) <= 16)
        };
        let places = (0..=height - down).flat_map(|y| (0..=width - across).map(move |x| (x, y)));
        let mut found = Vec::new();
        peers::scan_within(&pattern, &text, 16, &mut |x, y| found.push((x, y)));
        assert_eq!(
            found,
            places.filter(is_match).collect::<Vec<_>>(),
            "seed {seed}"
        );
        total += found.len();
    }
    assert!(total > 500, "{total}");
}

#[test]
fn a_passed_deadline_cuts_every_peer_off() {
    let text = Grid::from_fn(8, 8, |_, _| 0u8);
    let workload = Workload::exact(vec![text.clone()], text);
    for peer in Peer::ALL {
        let searcher = peer.build(&workload).unwrap();
        let outcome = searcher.count(&workload.text, Deadline::after(Duration::ZERO));
        assert_eq!(outcome, Err(CutOff), "{peer}");
    }
}

#[test]
fn read_takes_in_every_cell() {
    let mut rng = Rng::with_seed(2);
    let text = Grid::from_fn(37, 5, |_, _| rng.u32(..));
    let expected = text.cells().iter().fold(0, |sum, cell| sum ^ cell);
    assert_eq!(peers::read(&text), u64::from(expected));
}
