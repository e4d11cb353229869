//! The tree against a plain map from names to strings.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use quickcheck::{Arbitrary, Gen, QuickCheck};
use witness_tree::{Name, WitnessTree};

/// Holds a string only while its name is in use, so a stale read panics.
struct Model {
    tree: WitnessTree<u8>,
    kept: BTreeMap<Name, Vec<u8>>,
    copies: Vec<Name>,
}

impl Model {
    fn new(len: usize) -> Self {
        Self {
            tree: WitnessTree::new(len),
            kept: BTreeMap::new(),
            copies: Vec::new(),
        }
    }

    fn insert(&mut self, string: &[u8]) -> Name {
        let known = self
            .kept
            .iter()
            .find(|(_, kept)| *kept == string)
            .map(|(&name, _)| name);
        let reads = Cell::new(0);
        let read = |name: Name, at: usize| {
            reads.set(reads.get() + 1);
            self.kept[&name][at]
        };
        assert_eq!(self.tree.find(string, &read), known);
        assert!(reads.take() <= string.len());
        let named = self.tree.insert(string, &read).unwrap();
        assert!(reads.take() <= string.len() + 1);
        assert_eq!((!named.is_new()).then_some(named.name()), known);
        assert_eq!(
            self.kept.insert(named.name(), string.to_vec()).is_none(),
            named.is_new()
        );
        self.copies.push(named.name());
        named.name()
    }

    fn remove(&mut self, copy: usize) {
        let name = self.copies.swap_remove(copy);
        let left = self.copies.iter().filter(|&&other| other == name).count();
        assert_eq!(self.tree.remove(name), Some(left));
        assert_eq!(self.tree.count(name), left);
        if left == 0 {
            self.kept.remove(&name);
            assert_eq!(self.tree.remove(name), None);
        }
    }

    fn check_witnesses(&self) {
        assert_eq!(self.tree.len(), self.kept.len());
        for (&first, one) in &self.kept {
            for (&second, other) in &self.kept {
                let witness = self.tree.witness(first, second);
                assert_eq!(witness.is_some(), first != second);
                if let Some(witness) = witness {
                    let at = witness.position();
                    assert_ne!(one[at], other[at]);
                    assert_eq!(witness.symbols(), (one[at], other[at]));
                }
            }
        }
    }
}

/// The positions and symbols at which a string is not 0. Few of them make the tree deep.
type Dots = Vec<(usize, u8)>;

/// Rounds of insertions, then removals. Positions and removals count modulo what there is.
#[derive(Clone, Debug)]
struct Updates {
    len: usize,
    rounds: Vec<(Vec<Dots>, Vec<usize>)>,
}

impl Arbitrary for Updates {
    fn arbitrary(source: &mut Gen) -> Self {
        let mut rng = fastrand::Rng::with_seed(u64::from_le_bytes(Arbitrary::arbitrary(source)));
        let shapes = [
            (0, 1, 0),
            (1, 200, 1),
            (3, 2, 3),
            (8, 3, 8),
            (80, 2, 1),
            (40, 3, 2),
        ];
        let (len, letters, dots) = shapes[rng.usize(..shapes.len())];
        let round = |number: usize| {
            // The tree grows for eight rounds, and then shrinks for eight.
            let (inserts, removals) = if number % 16 < 8 { (36, 14) } else { (10, 40) };
            let strings = (0..rng.usize(..inserts))
                .map(|_| {
                    (0..dots)
                        .map(|_| (rng.usize(..len), rng.u8(..letters)))
                        .collect()
                })
                .collect();
            let picks = (0..rng.usize(..removals)).map(|_| rng.usize(..256));
            (strings, picks.collect())
        };
        let rounds = (0..source.size()).map(round).collect();
        Self { len, rounds }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let smaller = (self.len, self.rounds.clone()).shrink();
        Box::new(smaller.map(|(len, rounds)| Self { len, rounds }))
    }
}

impl Updates {
    /// Applies the updates, checks the tree after each round, and returns the most names it had.
    fn run(self) -> usize {
        let (mut model, mut most_names) = (Model::new(self.len), 0);
        for (strings, removals) in self.rounds {
            for dots in strings {
                let mut string = vec![0; self.len];
                for (at, symbol) in dots.into_iter().filter(|_| self.len > 0) {
                    string[at % self.len] = symbol;
                }
                model.insert(&string);
            }
            most_names = most_names.max(model.tree.len());
            for pick in removals.into_iter().take(model.copies.len()) {
                model.remove(pick % model.copies.len());
            }
            model.check_witnesses();
        }
        most_names
    }
}

/// The seed is fixed, so every run tries the same updates.
fn runner(rounds: usize) -> QuickCheck {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(rounds, 1))
        .tests(40)
}

#[test]
fn any_updates_keep_names_and_witnesses_right() {
    static LARGE_TREES: AtomicUsize = AtomicUsize::new(0);
    fn property(updates: Updates) {
        LARGE_TREES.fetch_add(usize::from(updates.run() > 50), Relaxed);
    }
    runner(48).quickcheck(property as fn(_));
    assert!(LARGE_TREES.load(Relaxed) >= 10);
}

#[test]
fn a_failure_shrinks_to_minimal_updates() {
    let has_one_name: fn(Updates) -> bool = |updates| updates.run() < 2;
    let report = format!("{:?}", runner(4).quicktest(has_one_name).unwrap_err());
    let minimal = ["[[], [(0, 1)]]", "[[(0, 1)], []]"]
        .map(|strings| format!("len: 1, rounds: [({strings}, [])]"));
    assert!(minimal.iter().any(|case| report.contains(case)), "{report}");
}

#[test]
fn the_papers_example_parts_acbc_from_aabc_at_the_second_symbol() {
    let mut model = Model::new(4);
    let [_, aabc, _, acbc] = [b"aabb", b"aabc", b"aacc", b"acbc"].map(|word| model.insert(word));
    assert_eq!(model.tree.witness(aabc, acbc).unwrap().position(), 1);
}

#[test]
fn a_name_outlives_the_copy_that_first_bore_it() {
    let mut model = Model::new(2);
    let name = model.insert(b"ab");
    model.insert(b"ab");
    model.remove(0);
    assert_ne!(model.insert(b"ac"), name);
    assert_eq!(model.insert(b"ab"), name);
}

#[test]
fn a_string_of_the_wrong_length_is_refused() {
    let mut tree = WitnessTree::new(3);
    let error = tree.insert(b"ab", &|_: Name, _: usize| 0).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the string has 2 symbols; this tree names strings of 3"
    );
    assert_eq!(tree.find(b"ab", &|_: Name, _: usize| 0), None);
    assert!(tree.is_empty());
}

#[test]
fn heap_is_reported_exactly_and_stays_bounded_under_churn() {
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut tree, mut kept) = (WitnessTree::new(64), [0u64; 1000]);
    let heap = allocation_counter::measure(|| {
        for _ in 0..100_000 {
            if tree.len() == kept.len() {
                tree.remove(Name::new(rng.u32(..1000)));
            }
            let bits = rng.u64(..);
            let string: [bool; 64] = std::array::from_fn(|at| bits >> at & 1 == 1);
            let named = tree.insert(&string, &|name: Name, at: usize| {
                kept[name.index()] >> at & 1 == 1
            });
            kept[named.unwrap().name().index()] = bits;
        }
    });
    assert_eq!(tree.heap_bytes() as i64, heap.bytes_current);
    assert!(tree.heap_bytes() < 100 * kept.len());
}
