//! Regions, and matches that may not overlap.

use twod::{Dictionary, Match, Region};
use twod_testkit::{Case, Rng};

use crate::judge::assert_finds;

fn overlap(a: Region, b: Region) -> bool {
    a.x() < b.right() && b.x() < a.right() && a.y() < b.bottom() && b.y() < a.bottom()
}

#[test]
fn a_region_and_the_greedy_choice_equal_their_definitions() {
    let (mut outside, mut overlapped) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let case = Case::<u8>::random(seed, 50);
        let dictionary = Dictionary::new(&case.patterns).unwrap();
        let region = match seed % 3 {
            0 => Region::new(0, 0, usize::MAX, usize::MAX),
            _ => Region::new(
                rng.usize(..12),
                rng.usize(..12),
                rng.usize(..60),
                rng.usize(..60),
            ),
        };
        let all = case.expected();
        let inside: Vec<_> = all
            .iter()
            .copied()
            .filter(|found| region.contains(found.region()))
            .collect();
        let mut apart: Vec<Match> = Vec::new();
        for &found in &inside {
            if !apart
                .iter()
                .any(|kept| overlap(kept.region(), found.region()))
            {
                apart.push(found);
            }
        }
        let (search, context) = (dictionary.search().region(region), format!("seed {seed}"));
        assert_finds(search, case.text.view(), &inside, &context);
        assert_finds(
            search.overlapping(false),
            case.text.view(),
            &apart,
            &context,
        );
        outside += all.len() - inside.len();
        overlapped += inside.len() - apart.len();
    }
    assert!(outside > 0 && overlapped > 0);
}
