//! The searches of the public fax pages and Life patterns against a peer on their expanded cells.

use fastrand::Rng;
use twod::{Dictionary, Grid, Lz78Grid};
use twod_benches::compressed::{MIXED_SIZES, glider, glider_field, inked_crops, read_runs};
use twod_benches::peers::{Deadline, Peer};
use twod_benches::workloads::Workload;
use twod_compressed::{RunDictionary, RunGrid};
use twod_testkit::data;

#[test]
#[ignore = "needs the public data"]
fn real_files_give_the_matches_of_their_expanded_cells() {
    let files = ["fax", "life"].map(|folder| read_runs(&data(folder)).unwrap());
    assert_eq!([files[0].len(), files[1].len()], [8, 5]);
    for (name, text) in files.into_iter().flatten() {
        let mut patterns = inked_crops(&mut Rng::with_seed(1), &text, &MIXED_SIZES[..1], 30);
        // A bar, a left edge, and stripes: the bottom of a bar.
        let shapes: [fn(usize, usize) -> bool; 3] =
            [|x, _| x / 2 == 3, |x, _| x == 15, |_, y| y == 0];
        patterns.extend(shapes.map(|is_ink| Grid::from_fn(16, 16, |x, y| u8::from(is_ink(x, y)))));
        patterns.extend(shapes.map(|is_ink| Grid::from_fn(16, 16, |x, y| u8::from(!is_ink(x, y)))));
        let workload = Workload::exact(patterns, text.to_grid());
        let mut expected = Vec::new();
        let peer = Peer::RabinKarp.build(&workload).unwrap();
        peer.for_each(&workload.text, Deadline::NEVER, |id, x, y| {
            expected.push((y, x, id))
        })
        .unwrap();
        expected.sort_unstable();
        assert!(expected.len() >= 30);
        let agrees = |found: &mut dyn Iterator<Item = twod::Match>| {
            found
                .map(|found| (found.y(), found.x(), found.pattern()))
                .eq(expected.iter().copied())
        };

        let runs = workload
            .patterns
            .iter()
            .map(|pattern| RunGrid::from_view(pattern.view()).unwrap());
        let dictionary = RunDictionary::new(runs).unwrap();
        assert!(agrees(&mut dictionary.find_iter(&text)), "{name}");
        assert!(
            agrees(&mut dictionary.into_linear().find_iter(&text)),
            "{name}, linear"
        );
        let dictionary = Dictionary::new(&workload.patterns).unwrap();
        assert!(
            agrees(&mut dictionary.search().find_iter_runs(&text)),
            "{name}, front door"
        );
        let phrases = Lz78Grid::from_view(workload.text.view()).unwrap();
        assert!(
            agrees(&mut dictionary.search().find_iter_lz78(&phrases)),
            "{name}, LZ78"
        );
    }
}

#[test]
fn a_glider_field_has_its_gliders_and_the_same_runs_at_any_width() {
    let [narrow, wide] =
        [400, 40_000].map(|width| glider_field(7, (width, 300), (4, 5), 10).unwrap());
    assert_eq!(narrow.run_count(), wide.run_count());
    let workload = Workload::exact(vec![glider(10)], narrow.to_grid());
    let peer = Peer::Memmem.build(&workload).unwrap();
    assert_eq!(peer.count(&workload.text, Deadline::NEVER), Ok(20));
}
