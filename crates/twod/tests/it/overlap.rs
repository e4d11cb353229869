//! The choice among overlapping matches, against the greedy choice over all of them at once.

use twod::{Builder, Claims, Grid, Lz78Grid, Match, PatternId, Region, RunGrid, Symmetries};
use twod_testkit::{Rng, Texture, alphabet, crop};

use crate::judge::{assert_finds, matches_of};

/// `all` must be in the order of the output.
pub(crate) fn greedy(all: &[Match]) -> Vec<Match> {
    let rank = |found: &Match| {
        let score = found.score().unwrap_or(1.0);
        (-score, found.mismatches(), found.difference())
    };
    let overlap = |a: Region, b: Region| {
        a.x() < b.right() && b.x() < a.right() && a.y() < b.bottom() && b.y() < a.bottom()
    };
    let (mut ranked, mut kept) = (all.to_vec(), Vec::<Match>::new());
    ranked.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap());
    for found in ranked {
        if !kept
            .iter()
            .rev()
            .any(|kept| overlap(kept.region(), found.region()))
        {
            kept.push(found);
        }
    }
    kept.sort_unstable();
    kept
}

fn at(id: u64, x: usize, y: usize, (width, height): (usize, usize)) -> Match {
    Match::new(PatternId::new(id), Region::new(x, y, width, height))
}

/// The kept matches, and the most that were held at once.
fn chosen(claims: &mut Claims, all: &[Match]) -> (Vec<Match>, usize) {
    let (mut kept, mut most) = (Vec::new(), 0);
    claims.clear();
    for &found in all {
        claims.push(found);
        most = most.max(claims.held());
        kept.extend(std::iter::from_fn(|| claims.pop()));
    }
    claims.finish();
    kept.extend(std::iter::from_fn(|| claims.pop()));
    (kept, most)
}

#[test]
fn claims_equal_the_greedy_choice() {
    let mut claims = Claims::default();
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let side = [2, 5, 12, 40][rng.usize(..4)];
        let sizes = [(); 4].map(|()| (rng.usize(1..=side), rng.usize(1..=side)));
        let (levels, width, height) = (rng.u32(1..50), rng.usize(1..40), rng.usize(1..120));
        let mut all = Vec::new();
        for id in 0..rng.u64(..200) {
            let y = rng.usize(..height);
            let found = at(id, rng.usize(..width), y, sizes[rng.usize(..4)]);
            let mut level = || rng.u32(..levels);
            all.push(match seed % 4 {
                0 => found.with_mismatches(level()),
                1 => found
                    .with_mismatches(level() % 2)
                    .with_difference(level().into()),
                2 => found
                    .with_score(1.0 - level() as f32 / 30.0)
                    .with_mismatches(level() % 2),
                _ => found.with_mismatches((height - 1 - y) as u32 + level() % 3),
            });
        }
        all.sort_unstable();
        assert_eq!(chosen(&mut claims, &all).0, greedy(&all), "seed {seed}");
    }
}

#[test]
fn claims_hold_only_a_few_pattern_heights_of_dense_matches() {
    let (width, side) = (100, 6);
    let rng = &mut Rng::with_seed(1);
    for levels in [1, 3, 1 << 20] {
        let places = (0..1000).flat_map(|y| (0..width).map(move |x| (x, y)));
        let all: Vec<_> = places
            .flat_map(|(x, y)| [0, 1].map(|id| at(id, x, y, (side, side))))
            .map(|found| found.with_mismatches(1 + rng.u32(..levels)))
            .collect();
        let (kept, most) = chosen(&mut Claims::default(), &all);
        assert!(kept.len() > 1000);
        assert!(most <= 6 * width * side, "{most} with {levels} levels");
    }
}

#[test]
fn an_exact_match_wins_over_an_earlier_near_miss() {
    let pattern = Grid::from_rows([b"aaab"]).unwrap();
    let dictionary = Builder::new().mismatches(1).build([&pattern]).unwrap();
    let text = Grid::from_rows([b"aaaaab"]).unwrap();
    let search = dictionary.search().overlapping(false);
    assert_finds(search, text.view(), &[at(0, 2, 0, (4, 1))], "");
}

#[test]
fn every_way_of_searching_makes_the_greedy_choice() {
    let mut overtaken = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let letters = alphabet::<u8>(rng, 2);
        // The tall texts pass through several of a scanner's windows.
        let (width, height) = if seed % 20 == 0 { (7, 8500) } else { (24, 70) };
        let text = Texture::Patchwork.grid(rng, &letters, width, height);
        let options = (rng.u32(1..4), Symmetries::Flips);
        let mut dictionary = Builder::new()
            .mismatches(options.0)
            .symmetries(options.1)
            .build_dynamic();
        let mut all = Vec::new();
        for _ in 0..2 {
            let (width, height) = (rng.usize(3..7), rng.usize(3..9));
            let cells = crop(rng, text.view(), width, height);
            let id = dictionary.insert(&cells).unwrap();
            all.extend(matches_of(id, (&cells, None), options, text.view()));
        }
        all.sort_unstable();
        let expected = greedy(&all);
        overtaken += usize::from(expected.first() != all.first());

        let search = dictionary
            .search()
            .overlapping(false)
            .parallel(seed % 3 == 0);
        assert_finds(search, text.view(), &expected, &format!("seed {seed}"));
        let runs = RunGrid::from_view(text.view()).unwrap();
        assert!(search.find_iter_runs(&runs).eq(expected.iter().copied()));
        let phrases = Lz78Grid::from_view(text.view()).unwrap();
        assert_eq!(search.count_lz78(&phrases), expected.len() as u64);
    }
    assert!(overtaken > 0);
}
