//! Block compatibility: a tournament between sets of compatible candidates.
//!
//! Each round pairs the sets of a block, and a pair needs at most one cell of the text. The cells of
//! a round are sorted and found by galloping along the runs. The rounds halve, so that takes linear
//! time in all.

use twod_grid::{Grid, Region, Symbol};
use twod_periodicity::{Shift, WitnessTable};

use super::chains::Chains;
use super::{BlockSize, Field, Member, Start};
use crate::order::{pair, sort_by_number};

/// The witness table of a part of the pattern.
#[derive(Clone, Debug)]
pub(super) struct Witnesses {
    pub(super) table: WitnessTable,
    pub(super) part: Region,
}

impl Witnesses {
    /// The cell of the pattern where a candidate conflicts with the one that is `shift` before it.
    #[inline]
    fn get(&self, shift: Shift) -> Option<(usize, usize)> {
        let (x, y) = self.table.witness(shift)?;
        Some((self.part.x() + x, self.part.y() + y))
    }
}

/// Settles conflicts between two sets.
#[derive(Debug)]
pub(super) struct Referee {
    pub(super) witnesses: Witnesses,
    /// If present, the sets are chains and lose a member at a time. Otherwise all members of both
    /// sets cover the witness, and its cell of the text rules out a whole set.
    pub(super) chains: Option<Chains>,
}

/// Pairwise compatible candidates of one block, as a linked list by row and column.
#[derive(Clone, Copy)]
struct Set {
    block: u64,
    /// The first and the last member, unless all have lost.
    ends: Option<(Member, Member)>,
}

/// Two sets that wait for a cell of the text. The winner takes the place of `earlier`.
struct Duel<T> {
    cell: Start,
    earlier: usize,
    later: Set,
    earlier_expects: T,
    later_expects: T,
}

/// Rules out candidates that are not occurrences until those of each block are compatible.
pub(super) fn run_tournament<T: Symbol>(
    field: &mut Field<'_, T>,
    pattern: &Grid<T>,
    referee: &Referee,
    block: BlockSize,
) {
    let mut sets = singletons(field.starts, block);
    field.alive.fill(false);
    let mut tournament = Tournament {
        links: vec![Links::default(); sets.len()],
        duels: Vec::new(),
        field,
        pattern,
        referee,
    };
    let mut next = Vec::new();
    while !sets.is_empty() {
        for rivals in sets.chunk_by(|a, b| a.block == b.block) {
            if let [winner] = rivals {
                tournament.crown(*winner);
                continue;
            }
            let (pairs, odd) = rivals.as_chunks();
            for &[earlier, later] in pairs {
                next.push(tournament.merge(earlier, later, next.len()));
            }
            next.extend_from_slice(odd);
        }
        tournament.settle_duels(&mut next);
        sets.clear();
        sets.extend(next.drain(..).filter(|set| set.ends.is_some()));
    }
}

/// A set for each candidate, by block, row and column.
fn singletons(starts: &[Start], block: BlockSize) -> Vec<Set> {
    let set = |(member, &start)| Set {
        block: pair(block.band(start), block.column(start)),
        ends: Some((member, member)),
    };
    let mut sets: Vec<Set> = (0..).zip(starts).map(set).collect();
    sort_by_number(&mut sets, |set| set.block);
    sets
}

/// A member's neighbours. They mean nothing past the ends of its set.
#[derive(Clone, Copy, Default)]
struct Links {
    before: Member,
    after: Member,
}

struct Tournament<'a, 'f, T: Symbol> {
    field: &'a mut Field<'f, T>,
    pattern: &'a Grid<T>,
    referee: &'a Referee,
    links: Vec<Links>,
    duels: Vec<Duel<T>>,
}

impl<T: Symbol> Tournament<'_, '_, T> {
    /// The set that goes on, at `place` in the next round. A duel may yet replace it there.
    fn merge(&mut self, mut earlier: Set, mut later: Set, place: usize) -> Set {
        while let (Some((head, a)), Some((b, tail))) = (earlier.ends, later.ends) {
            let start = self.field.starts[b as usize];
            let shift = self.field.starts[a as usize].shift_to(start);
            let Some((x, y)) = self.referee.witnesses.get(shift) else {
                self.field.counters.merges += 1;
                self.links[a as usize].after = b;
                self.links[b as usize].before = a;
                earlier.ends = Some((head, tail));
                return earlier;
            };
            let Some(chains) = &self.referee.chains else {
                let earlier_row = self.pattern.row(y.wrapping_add_signed(shift.dy()));
                self.duels.push(Duel {
                    cell: Start {
                        y: start.y + y as u32,
                        x: start.x + x as u32,
                    },
                    earlier: place,
                    later,
                    earlier_expects: earlier_row[x.wrapping_add_signed(shift.dx())],
                    later_expects: self.pattern.row(y)[x],
                });
                return earlier;
            };
            if chains.earlier_loses(shift, x, y) {
                earlier.ends = (head != a).then(|| (head, self.links[a as usize].before));
            } else {
                later.ends = (b != tail).then(|| (self.links[b as usize].after, tail));
            }
            self.field.counters.witness_free_duels += 1;
        }
        if earlier.ends.is_some() {
            earlier
        } else {
            later
        }
    }

    fn settle_duels(&mut self, sets: &mut [Set]) {
        self.field.counters.duels += self.duels.len() as u64;
        sort_by_number(&mut self.duels, |duel| pair(duel.cell.y, duel.cell.x));
        for duels in self.duels.chunk_by(|a, b| a.cell.y == b.cell.y) {
            let row = self.field.text.row(duels[0].cell.y as usize);
            let mut run = 0;
            for duel in duels {
                run = row.run_from(run, duel.cell.x as usize);
                if row.values[run] == duel.later_expects {
                    sets[duel.earlier] = duel.later;
                } else if row.values[run] != duel.earlier_expects {
                    sets[duel.earlier].ends = None;
                }
            }
        }
        self.duels.clear();
    }

    fn crown(&mut self, winner: Set) {
        let Some((mut member, tail)) = winner.ends else {
            return;
        };
        self.field.alive[member as usize] = true;
        while member != tail {
            member = self.links[member as usize].after;
            self.field.alive[member as usize] = true;
        }
    }
}
