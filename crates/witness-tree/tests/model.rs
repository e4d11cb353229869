//! The tree against a plain map from names to strings.

use std::cell::Cell;
use std::collections::BTreeMap;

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

#[test]
fn random_updates_keep_names_and_witnesses_right() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (len, letters, dots) in [
        (0, 1, 0),
        (1, 200, 1),
        (3, 2, 3),
        (8, 3, 8),
        (80, 2, 1),
        (40, 3, 2),
    ] {
        let mut model = Model::new(len);
        for step in 0..3000 {
            let growing = step / 250 % 2 == 0;
            if model.copies.is_empty() || rng.u8(..10) < if growing { 7 } else { 2 } {
                // Few dots on a blank string make the tree deep.
                let mut string = vec![0; len];
                for _ in 0..dots {
                    string[rng.usize(..len)] = rng.u8(..letters);
                }
                model.insert(&string);
            } else {
                model.remove(rng.usize(..model.copies.len()));
            }
            if step % 25 == 0 {
                model.check_witnesses();
            }
        }
    }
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
