//! The stages that a pattern's class of periodicity calls for.

use twod_grid::{Grid, Region, RunGrid, Symbol};
use twod_periodicity::{Class, Periodicity, WitnessTable};

use super::chains::Chains;
use super::duels::{Referee, Witnesses, run_tournament};
use super::verify::{Part, Picture, verify};
use super::{BlockSize, Field, Start};
use crate::run_search::Counters;

/// A block is a fifth of the pattern each way.
const DIVISOR: usize = 5;

#[derive(Debug)]
enum Stage {
    /// Leaves the candidates of each block compatible.
    Duel(Referee, BlockSize),
    /// Leaves the candidates that hold the part. Those of each block must be compatible in it.
    Verify(Part, BlockSize),
}

/// One pattern, ready to be told from its near misses. It takes O(1) words a cell.
#[derive(Debug)]
pub(crate) struct Plan<T> {
    picture: Picture<T>,
    stages: Vec<Stage>,
}

impl<T: Symbol> Plan<T> {
    pub(crate) fn new(pattern: Grid<T>) -> Self {
        let picture = Picture::new(pattern);
        let mut planner = Planner {
            picture: &picture,
            stages: Vec::new(),
        };
        planner.plan();
        let stages = planner.stages;
        Self { picture, stages }
    }

    /// Keeps the occurrences among `starts`, which are distinct and sorted by row and column.
    pub(crate) fn retain_occurrences(
        &self,
        text: &RunGrid<T>,
        starts: &mut Vec<Start>,
        counters: &mut Counters,
    ) {
        let mut alive = Vec::new();
        for stage in &self.stages {
            alive.clear();
            alive.resize(starts.len(), true);
            let field = &mut Field {
                text,
                starts,
                alive: &mut alive,
                counters,
            };
            match stage {
                Stage::Duel(referee, block) => {
                    run_tournament(field, self.picture.cells(), referee, *block)
                }
                Stage::Verify(part, block) => verify(field, &self.picture, part, *block),
            }
            let mut alive = alive.iter();
            starts.retain(|_| alive.next() == Some(&true));
        }
    }

    /// The number of the pattern's cells.
    pub(crate) fn cell_count(&self) -> usize {
        self.picture.cells().cells().len()
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let own = |stage: &Stage| match stage {
            Stage::Duel(referee, _) => referee.witnesses.table.heap_bytes(),
            Stage::Verify(part, _) => part.heap_bytes(),
        };
        self.picture.heap_bytes()
            + self.stages.capacity() * size_of::<Stage>()
            + self.stages.iter().map(own).sum::<usize>()
    }
}

struct Planner<'a, T> {
    picture: &'a Picture<T>,
    stages: Vec<Stage>,
}

impl<T: Symbol> Planner<'_, T> {
    fn plan(&mut self) {
        let whole = self.whole();
        let block = fraction(whole, DIVISOR);
        let witnesses = self.witnesses(whole, block);
        let periodicity = Periodicity::from_table(&witnesses.table);
        match periodicity.class() {
            Class::NonPeriodic => self.duel_and_verify(whole, witnesses, None, block),
            Class::Lattice => self.find_lattice(whole),
            Class::Line | Class::Radiant => self.find_chains(periodicity, witnesses, block),
        }
    }

    /// Finds a lattice periodic part. Every candidate of a block covers the centre of every other.
    /// If the centre has a witness for each shift that the part has one for, compatibility is an
    /// equivalence and one cell decides between two classes.
    fn find_lattice(&mut self, part: Region) {
        // A fifth does for a whole pattern, and a ninth for a part with the whole's short vectors.
        let mut divisor = DIVISOR;
        loop {
            let block = fraction(part, divisor);
            let central = self.witnesses(centre(part, block), block);
            if central
                .table
                .symmetries()
                .eq(self.witnesses(part, block).table.symmetries())
            {
                return self.duel_and_verify(part, central, None, block);
            }
            divisor = 2 * divisor - 1;
        }
    }

    /// Finds a line or radiant periodic pattern: first the parts that [`Chains`] relies on. The
    /// leading rows and columns are thinner than any symmetry, so a block as thin has one winner.
    fn find_chains(&mut self, periodicity: Periodicity, witnesses: Witnesses, block: BlockSize) {
        let whole = self.whole();
        let chains = Chains::new(periodicity, &witnesses.table, whole.width());
        let (columns, rows) = (chains.leading_columns(), chains.leading_rows());
        if rows > 0 {
            let part = chains.leading_part(whole.width(), rows);
            self.duel_and_verify(part, witnesses.clone(), None, BlockSize { rows, ..block });
        }
        if columns > 0 {
            let part = chains.leading_part(columns, whole.height());
            self.duel_and_verify(
                part,
                witnesses.clone(),
                None,
                BlockSize { columns, ..block },
            );
        }
        if periodicity.class() == Class::Radiant {
            // Three fifths each way from that corner are lattice periodic.
            let size = centre(whole, block);
            self.find_lattice(chains.leading_part(size.width(), size.height()));
        }
        self.duel_and_verify(whole, witnesses, Some(chains), block);
    }

    fn duel_and_verify(
        &mut self,
        part: Region,
        witnesses: Witnesses,
        chains: Option<Chains>,
        block: BlockSize,
    ) {
        self.stages
            .push(Stage::Duel(Referee { witnesses, chains }, block));
        self.stages
            .push(Stage::Verify(Part::new(self.picture, part), block));
    }

    fn witnesses(&self, part: Region, block: BlockSize) -> Witnesses {
        let cells = self.picture.cells().view().crop(part);
        let table = WitnessTable::within(cells, block.columns, block.rows);
        Witnesses { table, part }
    }

    fn whole(&self) -> Region {
        let cells = self.picture.cells();
        Region::new(0, 0, cells.width(), cells.height())
    }
}

fn fraction(part: Region, divisor: usize) -> BlockSize {
    BlockSize {
        columns: part.width().div_ceil(divisor),
        rows: part.height().div_ceil(divisor),
    }
}

/// The cells of one candidate's `part` that the same part of all others in its block covers.
fn centre(part: Region, block: BlockSize) -> Region {
    let (across, down) = (block.columns - 1, block.rows - 1);
    Region::new(
        part.x() + across,
        part.y() + down,
        part.width() - 2 * across,
        part.height() - 2 * down,
    )
}
