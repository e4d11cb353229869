//! Keeps one box for each object.

use std::collections::HashMap;

use super::Hit;

/// The share of a box that better boxes of its group may cover. Crops with a margin overlap a
/// little when their objects are neighbours.
const MOST_COVERED: f32 = 0.3;

/// Boxes that can be looked up by place.
#[derive(Debug)]
pub(super) struct Boxes {
    /// No box is larger than a cell.
    cell: [usize; 2],
    by_cell: HashMap<[usize; 2], Vec<Hit>>,
}

impl Boxes {
    /// An empty set of boxes, none of which will be larger than `largest`.
    pub(super) fn new(largest: [usize; 2]) -> Self {
        Self {
            cell: largest,
            by_cell: HashMap::new(),
        }
    }

    fn cell_of(&self, hit: &Hit) -> [usize; 2] {
        [hit.x / self.cell[0], hit.y / self.cell[1]]
    }

    pub(super) fn insert(&mut self, hit: Hit) {
        self.by_cell
            .entry(self.cell_of(&hit))
            .or_default()
            .push(hit);
    }

    /// How many times over these boxes cover `hit`. Each overlap counts as a share of the smaller box.
    pub(super) fn cover(&self, hit: &Hit) -> f32 {
        let [columns, rows] = self.cell_of(hit).map(|i| i.saturating_sub(1)..=i + 1);
        let cells = rows.flat_map(|y| columns.clone().map(move |x| [x, y]));
        let share = |other: &Hit| {
            let width = (hit.x + hit.width)
                .min(other.x + other.width)
                .saturating_sub(hit.x.max(other.x));
            let height = (hit.y + hit.height)
                .min(other.y + other.height)
                .saturating_sub(hit.y.max(other.y));
            (width * height) as f32
                / (hit.width * hit.height).min(other.width * other.height) as f32
        };
        cells
            .filter_map(|cell| self.by_cell.get(&cell))
            .flatten()
            .map(share)
            .sum()
    }

    /// Whether `hit` shows an object that these boxes already stand for.
    pub(super) fn hide(&self, hit: &Hit) -> bool {
        self.cover(hit) > MOST_COVERED
    }
}

/// The hits of one group of patterns that a later band may still compete with.
#[derive(Clone, Debug, Default)]
pub(super) struct Contest {
    /// Hits that were reported.
    winners: Vec<Hit>,
    undecided: Vec<Hit>,
}

impl Contest {
    pub(super) fn hits(&self) -> impl Iterator<Item = &Hit> {
        self.winners.iter().chain(&self.undecided)
    }

    /// Adds a band's hits, and returns the winners among all that start above row `decided`.
    pub(super) fn decide(
        &mut self,
        hits: Vec<Hit>,
        largest: [usize; 2],
        decided: usize,
    ) -> Vec<Hit> {
        self.undecided.extend(hits);
        // Among equal scores the scale nearest 1 wins, and then the first place.
        self.undecided.sort_by(|a, b| {
            let by_scale = a.scale.ln().abs().total_cmp(&b.scale.ln().abs());
            b.score
                .total_cmp(&a.score)
                .then(by_scale)
                .then((a.y, a.x, a.slot).cmp(&(b.y, b.x, b.slot)))
        });
        let mut taken = Boxes::new(largest);
        self.winners.iter().for_each(|&hit| taken.insert(hit));
        let mut reported = Vec::new();
        for &hit in &self.undecided {
            if !taken.hide(&hit) {
                taken.insert(hit);
                reported.extend((hit.y < decided).then_some(hit));
            }
        }
        self.undecided.retain(|hit| hit.y >= decided);
        self.winners.extend(&reported);
        self.winners.retain(|hit| hit.y + hit.height > decided);
        reported
    }
}

/// The winners among all the hits of one group, best first. It joins the scans of a picture's parts.
pub fn one_for_each_object(hits: Vec<Hit>) -> Vec<Hit> {
    let largest = (hits.iter()).fold([1; 2], |[width, height], hit| {
        [width.max(hit.width), height.max(hit.height)]
    });
    Contest::default().decide(hits, largest, usize::MAX)
}
