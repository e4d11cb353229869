//! Stores of many segments: the worst update, the room given back, and searches that cross shards.

use twod_core::{Case, Matcher, Pattern, Profile, Slot};
use twod_dynamic::DynamicMatcher;
use twod_grid::{Grid, Region};
use twod_testkit::Rng;

use crate::{Model, PROFILES, noise};

const SIDE: usize = 8;
const SEGMENT_ROWS: usize = 256;

/// A matcher, and the most cells that any one of its updates has read.
struct Worst {
    matcher: DynamicMatcher<u8>,
    store_work: u64,
}

impl Worst {
    fn update<R>(&mut self, update: impl FnOnce(&mut DynamicMatcher<u8>) -> R) -> R {
        let work = |matcher: &DynamicMatcher<u8>| matcher.update_counters().cells_read;
        let before = work(&self.matcher);
        let result = update(&mut self.matcher);
        self.store_work = self.store_work.max(work(&self.matcher) - before);
        result
    }
}

#[test]
fn no_update_reads_more_than_two_segments() {
    const PATTERNS: usize = 1500;
    for profile in PROFILES {
        let rng = &mut Rng::with_seed(1);
        // Some rows are shared, so that one removal leaves unused rows in several segments.
        let pool = noise(rng, SIDE, 2 * PATTERNS);
        let draw = |rng: &mut Rng| {
            let mut pattern = noise(rng, SIDE, SIDE);
            for y in 0..SIDE / 2 {
                (pattern.row_mut(y)).copy_from_slice(pool.row(rng.usize(..pool.height())));
            }
            pattern
        };
        let first: Vec<_> = (0..PATTERNS / 2).map(|_| draw(rng)).collect();
        let first: Vec<_> = first
            .iter()
            .map(|one| Pattern::searched(one.view()))
            .collect();
        let mut matcher = DynamicMatcher::new(profile).with_segment_rows(SEGMENT_ROWS);
        let mut slots = matcher.insert_many(&first).unwrap();
        let mut worst = Worst {
            matcher,
            store_work: 0,
        };
        let mut peak_store = 0;
        let store = |worst: &Worst| worst.matcher.memory_usage().part("store").unwrap().bytes();
        for (steps, inserts, removes) in [
            (PATTERNS / 2, 1, 0),
            (PATTERNS, 1, 1),
            (PATTERNS * 9 / 10, 0, 1),
        ] {
            for _ in 0..steps {
                for _ in 0..removes {
                    let slot = slots.swap_remove(rng.usize(..slots.len()));
                    assert!(worst.update(|matcher| matcher.remove(slot)));
                }
                for _ in 0..inserts {
                    let pattern = draw(rng);
                    let inserted =
                        worst.update(|matcher| matcher.insert(Pattern::searched(pattern.view())));
                    slots.push(inserted.unwrap());
                }
            }
            peak_store = store(&worst).max(peak_store);
        }
        let segment = (SEGMENT_ROWS * SIDE) as u64;
        assert!(
            (segment / 2..2 * segment).contains(&worst.store_work),
            "{profile:?}: {}",
            worst.store_work
        );
        assert!(
            store(&worst) < peak_store / 4,
            "{profile:?}: {} of {peak_store}",
            store(&worst)
        );
    }
}

/// Row y of pattern i is the window at column `i + y * patterns` of a text row, so neighbouring windows
/// belong to different patterns, and no overlap repeats.
fn interleaved_windows(m: usize, patterns: usize, height: usize) -> (Grid<u8>, Vec<Grid<u8>>) {
    let line = noise(&mut Rng::with_seed(2), m + 2 * patterns * height, 1);
    let cell = |x: usize, y: usize| line.row(0)[x + y * patterns];
    let text = Grid::from_fn(m + patterns - 1, height, cell);
    let crop = |x| text.view().crop(Region::new(x, 0, m, height)).to_grid();
    let crops = (0..patterns).map(crop).collect();
    (text, crops)
}

#[test]
fn duels_across_shards_decode_a_cell_once_for_each_shard() {
    const PATTERNS: usize = 96;
    const SHARDS: usize = 3;
    for m in [128, 512] {
        let (text, patterns) = interleaved_windows(m, PATTERNS, 2);
        let mut model = Model::new(Profile::Small).with_segment_rows(2 * PATTERNS / SHARDS);
        for shard in 0..SHARDS {
            for pattern in patterns.iter().skip(shard).step_by(SHARDS) {
                let slot = model.insert(pattern);
                assert_eq!(model.case_of(slot), Case::IIa);
            }
        }
        assert_eq!(model.check(&text), PATTERNS);
        // The anchors read each cell once, and the verification once more.
        let reads = model.counters().cells_read as usize / (text.width() * text.height());
        assert!((3..=SHARDS + 2).contains(&reads), "{reads} at m = {m}");
        // Each spoilt cell refutes some of the rows that overlap it.
        for x in [0, PATTERNS / 2, m + PATTERNS / 2] {
            let mut spoilt = text.clone();
            spoilt.row_mut(1)[x] ^= 1;
            assert!((1..PATTERNS).contains(&model.check(&spoilt)));
        }
    }
}

#[test]
fn duels_across_shards_refute_near_misses() {
    const M: usize = 24;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        // The first row proposes every pattern every seventh column, and the second is nearly flat.
        let text = Grid::from_fn(120, 2, |x, y| match y {
            0 => (x % 7) as u8,
            _ => u8::from(rng.u8(..20) == 0),
        });
        let mut model = Model::new(Profile::Small).with_segment_rows(rng.usize(2..9));
        for _ in 0..M - 1 {
            let mut pattern = twod_testkit::crop(rng, text.view(), M, 2);
            pattern.row_mut(1)[rng.usize(..M)] ^= u8::from(rng.bool());
            model.insert(&pattern);
        }
        model.check(&text);
        assert!(model.found_by[Case::IIa as usize] > 0 && model.counters().duels > 0);
    }
}

#[test]
fn crowded_windows_are_named_by_matching_statistics_in_each_segment() {
    const M: usize = 200;
    const SEGMENTS: usize = 3;
    let (text, patterns) = interleaved_windows(M, 1200, 1);
    let mut model = Model::new(Profile::Small).with_segment_rows(patterns.len() / SEGMENTS);
    for segment in 0..SEGMENTS {
        let own: Vec<_> = patterns.iter().skip(segment).step_by(SEGMENTS).collect();
        let views: Vec<_> = own
            .iter()
            .map(|one| Pattern::searched(one.view()))
            .collect();
        for (slot, pattern) in model
            .matcher
            .insert_many(&views)
            .unwrap()
            .into_iter()
            .zip(own)
        {
            model.record(slot, pattern, true);
        }
    }
    assert_eq!(model.check(&text), patterns.len());
    let steps = model.counters().total() as usize / text.width();
    assert!((SEGMENTS..M / 8).contains(&steps), "{steps}");
}

#[test]
fn a_periodic_group_of_very_many_rows_leaves_case_one() {
    const HEIGHT: usize = 4096;
    let rng = &mut Rng::with_seed(3);
    let colours = noise(rng, 1, 2 * HEIGHT);
    let bars = Grid::from_fn(5, 2 * HEIGHT, |_, y| colours.row(y)[0]);
    let mut model = Model::new(Profile::Fast);
    for (top, case) in [Case::I; 16].into_iter().chain([Case::IIb]).enumerate() {
        let pattern = bars.view().crop(Region::new(0, top, 5, HEIGHT)).to_grid();
        model.insert(&pattern);
        assert_eq!(model.case_of(Slot::new(0)), case);
    }
    assert_eq!(model.check(&bars), 17);
    assert!(
        model
            .matcher
            .group(Slot::new(0))
            .is_some_and(|group| model.matcher.is_periodic(group))
    );
}
