//! Words, classes and columns against trying every shift.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use offset_tree::{LyndonWord, OffsetTree, Periods};
use quickcheck::{Arbitrary, Gen, QuickCheck};

/// The phases of a stack as seen from `column`.
fn seen_from(periods: &[u32], phases: &[u32], column: i128) -> Vec<u32> {
    let shifted = |(&period, &phase): (&u32, &u32)| {
        (i128::from(phase) - column).rem_euclid(period.into()) as u32
    };
    periods.iter().zip(phases).map(shifted).collect()
}

fn random_phases(rng: &mut fastrand::Rng, periods: &[u32]) -> Vec<u32> {
    periods.iter().map(|&period| rng.u32(..period)).collect()
}

fn word_of(periods: &Periods, phases: &[u32]) -> LyndonWord {
    let mut word = LyndonWord::default();
    periods
        .lyndon_word(phases.iter().copied(), &mut word)
        .unwrap();
    word
}

fn first_primes(count: usize) -> Vec<u32> {
    (2..)
        .filter(|&n| (2..n).all(|factor| n % factor != 0))
        .take(count)
        .collect()
}

/// Inserts and removes shifts of a few stacks, and searches near them. Returns the matches seen.
fn churn_and_search(rng: &mut fastrand::Rng, periods: &[u32]) -> usize {
    // The stack of zeros has shift 0, so shifts of it wrap around the LCM.
    let stacks = [
        vec![0; periods.len()],
        random_phases(rng, periods),
        random_phases(rng, periods),
    ];
    // Shifts by the LCM of the top rows differ in their high digits alone.
    let top_lcm = Periods::new(&periods[..periods.len().min(10)])
        .unwrap()
        .lcm()
        .unwrap_or(0);
    let draw = |rng: &mut fastrand::Rng| {
        let column = rng.i128(-20..20) + i128::from(top_lcm) * rng.i128(-1..2);
        seen_from(periods, &stacks[rng.usize(..3)], column)
    };
    let mut tree = OffsetTree::new(periods).unwrap();
    let (mut live, mut scratch, mut seen) = (Vec::new(), LyndonWord::default(), 0);
    for id in 0..90 {
        if live.is_empty() || rng.u8(..10) < if id < 50 { 8 } else { 1 } {
            let phases = draw(rng);
            let class = tree.insert(phases.iter().copied(), id).unwrap();
            live.push((id, phases, class));
        } else {
            let (id, phases, _) = live.swap_remove(rng.usize(..live.len()));
            assert_eq!(tree.remove(phases.iter().copied(), &id), Some(id));
            assert_eq!(tree.remove(phases, &id), None);
        }
        assert_eq!(tree.len(), live.len());

        let start = [0, rng.u32(..50), u32::MAX - 40][rng.usize(..3)];
        let columns = start..start + rng.u32(..=40);
        let text = seen_from(periods, &draw(rng), -i128::from(start));
        let mut expected = Vec::new();
        for column in columns.clone() {
            let here = seen_from(periods, &text, column.into());
            for (id, _, class) in live.iter().filter(|(_, phases, _)| *phases == here) {
                assert_eq!(
                    tree.classify(text.iter().copied(), &mut scratch),
                    Some(*class)
                );
                expected.push((*id, column));
            }
        }
        let mut found = Vec::new();
        for (&id, at) in tree.find_iter(text, columns, &mut scratch) {
            assert_ne!(at.len(), 0);
            found.extend(at.map(|column| (id, column)));
        }
        found.sort_unstable();
        expected.sort_unstable();
        assert_eq!(found, expected, "{periods:?}");
        seen += found.len();
    }
    seen
}

/// A text and patterns over the same rows. Each is a phase for each row, which may pass its period.
#[derive(Clone, Debug)]
struct Stacks {
    periods: Vec<u32>,
    text: Vec<u32>,
    patterns: Vec<Vec<u32>>,
}

impl Arbitrary for Stacks {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut fastrand::Rng::with_seed(u64::from_le_bytes(Arbitrary::arbitrary(source)));
        let periods: Vec<u32> = (0..rng.usize(..6)).map(|_| rng.u32(1..=12)).collect();
        let text: Vec<u32> = periods.iter().map(|_| rng.u32(..40)).collect();
        let pattern = |_| {
            let mut phases = seen_from(&periods, &text, rng.i128(0..60));
            // A near miss: one row is out of step.
            if let Some(phase) = phases.get_mut(rng.usize(..2 * periods.len() + 1)) {
                *phase += 1;
            }
            phases
        };
        let patterns = (0..source.size()).map(pattern).collect();
        Self {
            periods,
            text,
            patterns,
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let (stacks, rows) = (self.clone(), self.periods.len());
        let fewer_rows = (0..rows).map(move |row| {
            let mut fewer = stacks.clone();
            for values in fewer
                .patterns
                .iter_mut()
                .chain([&mut fewer.periods, &mut fewer.text])
            {
                values.remove(row);
            }
            fewer
        });
        let parts = (
            self.patterns.clone(),
            self.periods.clone(),
            self.text.clone(),
        );
        let smaller = parts.shrink().filter_map(move |(patterns, periods, text)| {
            let has_all_rows = patterns
                .iter()
                .chain([&periods, &text])
                .all(|values| values.len() == rows);
            (has_all_rows && !periods.contains(&0)).then_some(Self {
                periods,
                text,
                patterns,
            })
        });
        Box::new(fewer_rows.chain(smaller))
    }
}

impl Stacks {
    const COLUMNS: std::ops::Range<u32> = 0..50;

    /// Each pattern's index and each column at which it occurs, in order.
    fn brute_force(&self) -> Vec<(usize, u32)> {
        let mut found = Vec::new();
        for (id, pattern) in self.patterns.iter().enumerate() {
            let pattern = seen_from(&self.periods, pattern, 0);
            let occurs =
                |&column: &u32| seen_from(&self.periods, &self.text, column.into()) == pattern;
            found.extend(Self::COLUMNS.filter(occurs).map(|column| (id, column)));
        }
        found
    }
}

/// The seed is fixed, so every run tries the same stacks.
fn runner() -> QuickCheck {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(6, 1))
        .tests(2000)
}

#[test]
fn the_word_is_the_least_over_all_shifts() {
    fn property(
        Stacks {
            periods: rows,
            text,
            ..
        }: Stacks,
    ) {
        let periods = Periods::new(&rows).unwrap();
        let lcm = (1..)
            .find(|lcm| rows.iter().all(|&period| lcm % u64::from(period) == 0))
            .unwrap();
        assert_eq!(periods.lcm(), Some(lcm));
        let least = (0..lcm)
            .map(|shift| (seen_from(&rows, &text, shift.into()), shift))
            .min()
            .unwrap();
        let word = word_of(&periods, &text);
        assert_eq!(
            (word.offsets(), word.shift()),
            (&least.0[..], Some(least.1))
        );
    }
    runner().quickcheck(property as fn(_));
}

#[test]
fn a_search_equals_brute_force() {
    static HITS_AND_MISSES: AtomicUsize = AtomicUsize::new(0);
    fn property(stacks: Stacks) {
        let mut tree = OffsetTree::new(&stacks.periods).unwrap();
        for (id, pattern) in stacks.patterns.iter().enumerate() {
            tree.insert(pattern.iter().copied(), id).unwrap();
        }
        let (text, mut scratch) = (stacks.text.iter().copied(), LyndonWord::default());
        let mut found: Vec<_> = (tree.find_iter(text, Stacks::COLUMNS, &mut scratch))
            .flat_map(|(&id, columns)| columns.map(move |column| (id, column)))
            .collect();
        found.sort_unstable();
        assert_eq!(found, stacks.brute_force());
        found.dedup_by_key(|&mut (id, _)| id);
        let has_both = (1..stacks.patterns.len()).contains(&found.len());
        HITS_AND_MISSES.fetch_add(usize::from(has_both), Relaxed);
    }
    runner().quickcheck(property as fn(_));
    assert!(HITS_AND_MISSES.load(Relaxed) > 500);
}

#[test]
fn a_failure_shrinks_to_minimal_stacks() {
    let occur_everywhere_or_nowhere: fn(Stacks) -> bool = |stacks| {
        stacks
            .brute_force()
            .len()
            .is_multiple_of(Stacks::COLUMNS.len())
    };
    let failure = runner().quicktest(occur_everywhere_or_nowhere);
    let report = format!("{:?}", failure.unwrap_err());
    let minimal = "periods: [2], text: [0], patterns: [[0]]";
    assert!(report.contains(minimal), "{report}");
}

#[test]
fn searches_equal_brute_force_under_churn() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut seen = 0;
    for _ in 0..150 {
        let periods: Vec<u32> = (0..rng.usize(..7)).map(|_| rng.u32(1..=9)).collect();
        seen += churn_and_search(&mut rng, &periods);
    }
    assert!(seen > 10_000);
}

#[test]
fn aligning_the_top_row_alone_would_miss_this_match() {
    let mut tree = OffsetTree::new(&[2, 3]).unwrap();
    tree.insert([0, 1], ()).unwrap();
    let found = tree.find_iter([0, 0], 0..7, &mut LyndonWord::default());
    assert!(found.flat_map(|(_, columns)| columns).eq([2]));
}

#[test]
fn the_first_30_primes_do_not_overflow() {
    let mut rng = fastrand::Rng::with_seed(3);
    let primes = first_primes(30);
    let periods = Periods::new(&primes).unwrap();
    assert_eq!(periods.lcm(), None);
    // Coprime periods allow every alignment.
    let phases = random_phases(&mut rng, &primes);
    let word = word_of(&periods, &phases);
    assert_eq!((word.offsets(), word.shift()), (&[0; 30][..], None));
    assert!(
        primes
            .iter()
            .map(|&prime| word.shift_modulo(prime).unwrap())
            .eq(phases)
    );

    let twice = [&primes[..], &primes[..], &[64, 81, 100]].concat();
    for rows in [primes, twice] {
        assert!(
            (0..10)
                .map(|_| churn_and_search(&mut rng, &rows))
                .sum::<usize>()
                > 100
        );
    }
}

#[test]
fn periods_near_the_top_of_u32_do_not_overflow() {
    let mut rng = fastrand::Rng::with_seed(4);
    for rows in 1..12 {
        let periods: Vec<u32> = (0..rows).map(|_| u32::MAX - rng.u32(..12)).collect();
        assert!(churn_and_search(&mut rng, &periods) > 0);
    }
}

#[test]
fn bad_periods_and_phases_are_refused() {
    assert!(
        Periods::new(&[2, 0])
            .unwrap_err()
            .to_string()
            .starts_with("row 1 has period 0")
    );
    let mut tree = OffsetTree::new(&[2, 2]).unwrap();
    assert!(
        tree.insert([0], ())
            .unwrap_err()
            .to_string()
            .starts_with("got 1 phases for 2 rows")
    );
    assert!(
        tree.insert(0.., ())
            .unwrap_err()
            .to_string()
            .starts_with("got more than 2 phases")
    );
    tree.insert([0, 0], ()).unwrap();
    assert_eq!(
        tree.find_iter([0, 0, 0], 1..9, &mut LyndonWord::default())
            .count(),
        0
    );
}

#[test]
fn heap_is_reported_exactly_and_a_warm_search_takes_none() {
    let periods = [first_primes(30), vec![4; 5]].concat();
    let mut rng = fastrand::Rng::with_seed(5);
    let stacks: Vec<_> = (0..200)
        .map(|_| random_phases(&mut rng, &periods))
        .collect();
    let mut kept = None;
    let heap = allocation_counter::measure(|| {
        let tree = kept.insert(OffsetTree::new(&periods).unwrap());
        for stack in &stacks {
            tree.insert(stack.iter().copied(), ()).unwrap();
        }
    });
    let (tree, mut scratch) = (kept.unwrap(), LyndonWord::default());
    assert_eq!(tree.heap_bytes() as i64, heap.bytes_current);
    let mut search = || {
        assert_eq!(
            tree.find_iter(stacks[0].iter().copied(), 0..9, &mut scratch)
                .count(),
            1
        )
    };
    search();
    assert_eq!(allocation_counter::measure(search).count_total, 0);
}
