//! Case IIa's witness tree, packed once all its rows are in.

use csa_index::Packed;
use twod_grid::Symbol;
use witness_tree::{Ancestry, Edge, ForkId, Name, Strings, WitnessTree};

use crate::counters::Counters;
use crate::ids::RowId;
use crate::scan::{RowCells, RowStore};
use crate::static_store::StaticStore;

/// Tells where two rows differ in O(log m), reading neither. A row takes two cells and five packed numbers.
#[derive(Clone, Debug)]
pub(super) struct Witnesses<T> {
    /// The edge above each row of the store. It has no meaning for a row that is not in the tree.
    leaves: Edges<T>,
    forks: Edges<T>,
    columns: Packed,
    depths: Packed,
    jumps: Packed,
}

#[derive(Clone, Debug)]
struct Edges<T> {
    parents: Packed,
    cells: Box<[T]>,
}

impl<T: Symbol> Edges<T> {
    /// An edge that is `None`, as that above the root, is never read.
    fn new(edges: impl Iterator<Item = Option<Edge<T>>> + Clone) -> Self {
        let parent = |edge: Option<Edge<T>>| edge.map_or(0, |edge| edge.parent.index() as u64);
        Self {
            parents: Packed::from_values(edges.clone().map(parent)),
            cells: (edges.map(|edge| edge.map_or_else(T::default, |edge| edge.symbol))).collect(),
        }
    }

    #[inline]
    fn get(&self, node: usize) -> Edge<T> {
        Edge::new(ForkId::new(self.parents.get(node)), self.cells[node])
    }

    fn heap_bytes(&self) -> usize {
        self.parents.heap_bytes() + size_of_val(&*self.cells)
    }
}

/// The rows behind a tree's names.
struct InStore<'a, T> {
    rows: &'a [RowId],
    store: &'a StaticStore<T>,
}

impl<T: Symbol> Strings<T> for InStore<'_, T> {
    fn symbol(&self, name: Name, column: usize) -> T {
        self.store.cell(self.rows[name.index()], column)
    }

    fn mismatch(&self, name: Name, row: &[T]) -> Option<usize> {
        let agreed = self.store.agreement(self.rows[name.index()], 0, row);
        (agreed < row.len()).then_some(agreed)
    }
}

impl<T: Symbol> Witnesses<T> {
    /// The tree of the rows `names`, which may repeat. O(m + τ) for each distinct one.
    pub(super) fn new(store: &StaticStore<T>, names: &[RowId], counters: &mut Counters) -> Self {
        let mut tree = WitnessTree::new(store.width());
        let (mut rows, mut decoded) = (Vec::new(), Vec::new());
        let mut leaves: Vec<Option<Name>> = vec![None; store.row_count()];
        for &row in names {
            if leaves[row.index()].is_none() {
                let kept = InStore { rows: &rows, store };
                let named = tree.insert(store.row(row, &mut decoded), &kept);
                leaves[row.index()] = Some(named.expect("MAX_SIDES bounds the rows").name());
                rows.push(row);
            }
        }
        counters.store_queries += 3 * rows.len() as u64;
        counters.cells_read += (rows.len() * store.width()) as u64;

        let ancestry = tree.ancestry();
        let forks = (0..tree.fork_count()).map(ForkId::new);
        let of_forks = |number: &dyn Fn(ForkId) -> usize| {
            Packed::from_values(forks.clone().map(|fork| number(fork) as u64))
        };
        let fork_edge = |fork| (ancestry.depth(fork) > 0).then(|| ancestry.edge(fork));
        Self {
            leaves: Edges::new(leaves.iter().map(|&leaf| tree.leaf_edge(leaf?))),
            forks: Edges::new(forks.clone().map(fork_edge)),
            columns: of_forks(&|fork| ancestry.position(fork)),
            depths: of_forks(&|fork| ancestry.depth(fork)),
            jumps: of_forks(&|fork| ancestry.jump(fork).index()),
        }
    }

    /// A column at which two different rows of the tree differ, and the cell that `b` has there.
    pub(super) fn between(&self, a: RowId, b: RowId) -> (usize, T) {
        let witness = self.parting(self.leaves.get(a.index()), self.leaves.get(b.index()));
        (witness.position(), witness.symbols().1)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let numbers = [&self.columns, &self.depths, &self.jumps].map(Packed::heap_bytes);
        self.leaves.heap_bytes() + self.forks.heap_bytes() + numbers.iter().sum::<usize>()
    }
}

impl<T: Symbol> Ancestry<T> for Witnesses<T> {
    #[inline]
    fn edge(&self, fork: ForkId) -> Edge<T> {
        self.forks.get(fork.index())
    }

    #[inline]
    fn position(&self, fork: ForkId) -> usize {
        self.columns.get(fork.index())
    }

    #[inline]
    fn depth(&self, fork: ForkId) -> usize {
        self.depths.get(fork.index())
    }

    #[inline]
    fn jump(&self, fork: ForkId) -> ForkId {
        ForkId::new(self.jumps.get(fork.index()))
    }
}
