//! The front door against brute force, under every option, with quickcheck.
//!
//! The seed is fixed, so every run tries the same cases. A failure is shrunk before it is printed.

#[path = "it/judge.rs"]
mod judge;

use std::collections::BTreeMap;
use std::sync::Mutex;

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};
use twod::{
    Builder, Case, Engine, Grid, Lz78Grid, Match, Pattern, PatternId, Region, RunGrid, Search,
    Symbol, Symmetries, Transform,
};
use twod_testkit::{MaskedGrid, Scene, rng_from};

use crate::judge::{assert_finds, builders, matches_of};

const SEED: u64 = 1;
const MAX_SIDE: usize = 40;
const SYMMETRIES: [Symmetries; 4] = [
    Symmetries::None,
    Symmetries::Flips,
    Symmetries::Rotations,
    Symmetries::All,
];

fn check(cases: u64, property: impl Testable) {
    let source = Gen::from_size_and_seed(MAX_SIDE, SEED);
    QuickCheck::new()
        .rng(source)
        .tests(cases)
        .quickcheck(property);
}

/// Counts the cases of each kind, so that a property cannot pass on cases that test nothing.
struct Coverage(Mutex<BTreeMap<&'static str, usize>>);

impl Coverage {
    const fn new() -> Self {
        Self(Mutex::new(BTreeMap::new()))
    }

    fn count(&self, kind: &'static str, occurred: bool) {
        *self.0.lock().unwrap().entry(kind).or_default() += usize::from(occurred);
    }

    fn assert_each_at_least(&self, cases: usize) {
        let counts = self.0.lock().unwrap();
        println!("{counts:?}");
        assert!(counts.values().min() >= Some(&cases), "{counts:?}");
    }
}

/// The options of a dictionary and of a search. Each shrinks towards its default.
#[derive(Clone, Debug)]
struct Options {
    /// An index into [`builders`]: the profile and the engine.
    builder: usize,
    /// An index into [`SYMMETRIES`].
    symmetries: usize,
    mismatches: u32,
    region: Option<[usize; 4]>,
    drops_overlaps: bool,
    parallel: bool,
}

impl Arbitrary for Options {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut rng_from(source);
        Self {
            builder: rng.usize(..builders().count()),
            symmetries: if rng.bool() { rng.usize(1..4) } else { 0 },
            mismatches: [0, 0, 0, 1, 3][rng.usize(..5)],
            region: (rng.u8(..3) == 0).then(|| [8, 8, 50, 50].map(|bound| rng.usize(..bound))),
            drops_overlaps: rng.u8(..3) == 0,
            parallel: rng.u8(..4) == 0,
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let dictionary = (self.builder, self.symmetries, self.mismatches);
        let search = (self.region, self.drops_overlaps, self.parallel);
        Box::new((dictionary, search).shrink().map(
            |((builder, symmetries, mismatches), (region, drops_overlaps, parallel))| Self {
                builder,
                symmetries,
                mismatches,
                region,
                drops_overlaps,
                parallel,
            },
        ))
    }
}

impl Options {
    fn builder(&self) -> Builder {
        let builder = builders().nth(self.builder).unwrap();
        builder
            .symmetries(SYMMETRIES[self.symmetries])
            .mismatches(self.mismatches)
    }

    fn region(&self) -> Region {
        let [x, y, width, height] = self.region.unwrap_or([0, 0, usize::MAX, usize::MAX]);
        Region::new(x, y, width, height)
    }

    fn apply<'d, T: Symbol>(&self, search: Search<'d, T>) -> Search<'d, T> {
        search
            .region(self.region())
            .overlapping(!self.drops_overlaps)
            .parallel(self.parallel)
    }

    /// The matches of one pattern by brute force, before the region and overlaps are considered.
    fn matches<T: Symbol>(
        &self,
        id: PatternId,
        pattern: &MaskedGrid<T>,
        text: &Grid<T>,
    ) -> Vec<Match> {
        let rule = (self.mismatches, SYMMETRIES[self.symmetries]);
        matches_of(id, (&pattern.cells, pattern.mask()), rule, text.view())
    }

    /// What a search must report, given all the matches in any order.
    fn select(&self, all: impl Iterator<Item = Match>, coverage: &Coverage) -> Vec<Match> {
        let (mut found, outside): (Vec<_>, Vec<_>) =
            all.partition(|found| self.region().contains(found.region()));
        found.sort_unstable();
        let inside = found.len();
        if self.drops_overlaps {
            found = without_overlaps(found);
        }
        let any = |test: fn(&Match) -> bool| found.iter().any(test);
        coverage.count("no match", found.is_empty());
        coverage.count("exact", any(|found| found.mismatches() == 0));
        coverage.count("mismatch", any(|found| found.mismatches() > 0));
        coverage.count(
            "transformed",
            any(|found| found.transform() != Transform::Identity),
        );
        coverage.count("region drops some", inside > 0 && !outside.is_empty());
        coverage.count("overlap dropped", found.len() < inside);
        found
    }

    /// What a search for all the patterns of `scene` must report.
    fn expected<T: Symbol>(&self, scene: &Scene<T>, coverage: &Coverage) -> Vec<Match> {
        let patterns = (0..).map(PatternId::new).zip(&scene.patterns);
        let all = patterns.flat_map(|(id, pattern)| self.matches(id, pattern, &scene.text));
        let expected = self.select(all, coverage);
        let is_masked = |found: &Match| scene.patterns[found.pattern().index()].mask().is_some();
        coverage.count("masked", expected.iter().any(is_masked));
        expected
    }
}

fn without_overlaps(mut sorted: Vec<Match>) -> Vec<Match> {
    sorted.sort_by_key(Match::mismatches);
    let overlap = |a: Region, b: Region| {
        a.x() < b.right() && b.x() < a.right() && a.y() < b.bottom() && b.y() < a.bottom()
    };
    let mut kept: Vec<Match> = Vec::new();
    for found in sorted {
        if !kept
            .iter()
            .any(|kept| overlap(kept.region(), found.region()))
        {
            kept.push(found);
        }
    }
    kept.sort_unstable();
    kept
}

fn as_pattern<T: Symbol>(pattern: &MaskedGrid<T>) -> Pattern<'_, T> {
    // A mask with no wildcard must mean the same as none, so both forms are used.
    if pattern.mask().is_some() || pattern.cells.height().is_multiple_of(2) {
        Pattern::masked(pattern.cells.view(), pattern.fixed.view())
    } else {
        (&pattern.cells).into()
    }
}

/// Counts the papers' engines that search. With `Engine::Auto`, the filter may spare them.
fn count_engines(options: &Options, patterns_in: impl Fn(Case) -> usize, coverage: &Coverage) {
    let is_linear = options.builder() == options.builder().engine(Engine::Linear);
    coverage.count("filter", !is_linear);
    for (kind, case) in [
        ("Case I", Case::I),
        ("Case IIa", Case::IIa),
        ("Case IIb", Case::IIb),
    ] {
        coverage.count(kind, is_linear && patterns_in(case) > 0);
    }
}

#[test]
fn a_static_dictionary_equals_brute_force() {
    static COVERAGE: Coverage = Coverage::new();
    fn property(scene: Scene<u32>, options: Options) {
        let patterns = scene.patterns.iter().map(as_pattern);
        let dictionary = options.builder().build(patterns).unwrap();
        for (id, pattern) in (0..).map(PatternId::new).zip(&scene.patterns) {
            assert_eq!(dictionary.pattern(id).as_ref(), Some(&pattern.cells));
            assert_eq!(dictionary.mask(id).as_ref(), pattern.mask());
        }
        let expected = options.expected(&scene, &COVERAGE);
        let search = options.apply(dictionary.search());
        assert_finds(search, scene.text.view(), &expected, "static");
        count_engines(&options, |case| dictionary.patterns_in(case), &COVERAGE);
    }
    check(400, property as fn(_, _));
    COVERAGE.assert_each_at_least(15);
}

/// Rounds of insertions, then removals. Each number picks a pattern, modulo how many there are.
#[derive(Clone, Debug)]
struct Updates(Vec<(Vec<usize>, Vec<usize>)>);

impl Arbitrary for Updates {
    fn arbitrary(source: &mut Gen) -> Self {
        let rng = &mut rng_from(source);
        let mut picks = |most| (0..rng.usize(..=most)).map(|_| rng.usize(..64)).collect();
        // The dictionary tends to fill, empty and fill again.
        let rounds = [(12, 0), (6, 3), (1, 12), (0, 12), (8, 1), (3, 3)];
        Self(
            rounds
                .map(|(inserts, removals)| (picks(inserts), picks(removals)))
                .into(),
        )
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(self.0.shrink().map(Self))
    }
}

#[test]
fn a_dynamic_dictionary_equals_brute_force_after_any_updates() {
    static COVERAGE: Coverage = Coverage::new();
    fn property(Updates(rounds): Updates, scene: Scene<u8>, options: Options) {
        let mut dictionary = options.builder().build_dynamic();
        let (mut live, mut last_id) = (BTreeMap::new(), None);
        for (inserts, removals) in rounds {
            let new = inserts
                .iter()
                .map(|pick| &scene.patterns[pick % scene.patterns.len()]);
            let ids: Vec<_> = if inserts.len().is_multiple_of(2) {
                let ids = dictionary.insert_many(new.clone().map(as_pattern)).unwrap();
                ids.into_iter().collect()
            } else {
                let insert = |pattern| dictionary.insert(as_pattern(pattern)).unwrap();
                new.clone().map(insert).collect()
            };
            assert_eq!(ids.len(), inserts.len());
            for (id, pattern) in ids.into_iter().zip(new) {
                assert!(last_id.replace(id) < Some(id));
                live.insert(id, (pattern, options.matches(id, pattern, &scene.text)));
            }
            for pick in removals.into_iter().take(live.len()) {
                let id = *live.keys().nth(pick % live.len()).unwrap();
                let (pattern, _) = live.remove(&id).unwrap();
                assert_eq!(dictionary.pattern(id).as_ref(), Some(&pattern.cells));
                assert_eq!(dictionary.mask(id).as_ref(), pattern.mask());
                assert!(dictionary.remove(id) && !dictionary.remove(id));
                assert!(!dictionary.contains(id) && dictionary.pattern(id).is_none());
                COVERAGE.count("emptied", live.is_empty());
                COVERAGE.count("masked pattern removed", pattern.mask().is_some());
            }
            assert!(dictionary.ids().eq(live.keys().copied()));
            let all = live.values().flat_map(|(_, found)| found).copied();
            let expected = options.select(all, &COVERAGE);
            let search = options.apply(dictionary.search());
            assert_finds(search, scene.text.view(), &expected, "dynamic");
            count_engines(&options, |case| dictionary.patterns_in(case), &COVERAGE);
        }
    }
    check(150, property as fn(_, _, _));
    COVERAGE.assert_each_at_least(30);
}

/// Checks both compressed forms. Returns whether each had matches and was searched without decoding.
fn check_compressed(scene: &Scene<u8>, options: &Options, coverage: &Coverage) -> [bool; 2] {
    let patterns = scene.patterns.iter().map(as_pattern);
    let dictionary = options.builder().build(patterns).unwrap();
    let search = options.apply(dictionary.search());
    let expected = options.expected(scene, coverage);
    let runs = RunGrid::from_view(scene.text.view()).unwrap();
    let phrases = Lz78Grid::from_view(scene.text.view()).unwrap();
    assert_eq!(search.count_runs(&runs), expected.len() as u64, "runs");
    assert_eq!(search.count_lz78(&phrases), expected.len() as u64, "LZ78");
    let forms = [
        ("runs", search.find_iter_runs(&runs)),
        ("LZ78", search.find_iter_lz78(&phrases)),
    ];
    forms.map(|(form, found)| {
        let is_in_place = !found.decodes_rows();
        assert!(found.eq(expected.iter().copied()), "{form}");
        is_in_place && !expected.is_empty()
    })
}

#[test]
fn runs_and_lz78_equal_brute_force() {
    static COVERAGE: Coverage = Coverage::new();
    fn property(scene: Scene<u8>, options: Options) {
        check_compressed(&scene, &options, &COVERAGE);
    }
    check(200, property as fn(_, _));
    COVERAGE.assert_each_at_least(15);
}

/// Checks a scene that was redrawn to suit a search in place, which needs exact patterns.
fn check_redrawn(
    patterns: impl Iterator<Item = Grid<u8>>,
    text: Grid<u8>,
    options: Options,
) -> [bool; 2] {
    let exact = |cells: Grid<u8>| {
        let fixed = cells.view().map(|_| true);
        MaskedGrid { cells, fixed }
    };
    let patterns = patterns.map(exact).collect();
    let options = Options {
        mismatches: 0,
        ..options
    };
    check_compressed(&Scene { patterns, text }, &options, &Coverage::new())
}

#[test]
fn long_runs_are_searched_in_place() {
    static COVERAGE: Coverage = Coverage::new();
    fn property(scene: Scene<u8>, options: Options) {
        const FACTOR: usize = 12;
        let widen = |grid: &Grid<u8>| {
            Grid::from_fn(grid.width() * FACTOR, grid.height(), |x, y| {
                grid.row(y)[x / FACTOR]
            })
        };
        let patterns = scene
            .patterns
            .iter()
            .take(3)
            .map(|pattern| widen(&pattern.cells));
        let [runs, _] = check_redrawn(patterns, widen(&scene.text), options);
        COVERAGE.count("runs in place", runs);
    }
    check(150, property as fn(_, _));
    COVERAGE.assert_each_at_least(30);
}

#[test]
fn periodic_lz78_is_searched_in_place() {
    static COVERAGE: Coverage = Coverage::new();
    fn property(scene: Scene<u8>, options: Options) {
        // Each row repeats its first three cells or fewer, so a pattern of width 12 is in Case I.
        let repeat = |grid: &Grid<u8>, width| {
            Grid::from_fn(width, grid.height(), |x, y| {
                grid.row(y)[x % grid.width().min(3)]
            })
        };
        let patterns = scene
            .patterns
            .iter()
            .map(|pattern| repeat(&pattern.cells, 12));
        let [_, lz78] = check_redrawn(patterns, repeat(&scene.text, MAX_SIDE), options);
        COVERAGE.count("LZ78 in place", lz78);
    }
    check(150, property as fn(_, _));
    COVERAGE.assert_each_at_least(30);
}
