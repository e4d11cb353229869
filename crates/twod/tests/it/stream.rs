//! One `Stream` that serves many texts and dictionaries.

use allocation_counter::measure;
use twod::{Dictionary, Grid, GridView, Match, Region, Search, Stream, Symmetries};
use twod_testkit::{Rng, Texture, alphabet, crop};

use crate::judge::{builders, matches_of};

/// The matches of a text that is pushed by rows, each after an attempt that fails.
fn pushed(stream: &mut Stream<u8>, search: Search<'_, u8>, text: GridView<'_, u8>) -> Vec<Match> {
    let mut found = Vec::new();
    stream.start(search, text.width());
    for row in text.rows() {
        for outcome in [Err(()), Ok(())] {
            let fill = |cells: &mut [u8]| {
                cells.fill(0xee);
                outcome.map(|()| cells.copy_from_slice(row))
            };
            assert_eq!(stream.push_with(fill), outcome);
        }
        found.extend(std::iter::from_fn(|| stream.next(search)));
        assert!(stream.is_idle());
    }
    stream.finish();
    found.extend(std::iter::from_fn(|| stream.next(search)));
    found
}

#[test]
fn a_used_stream_finds_what_brute_force_does() {
    let (rng, mut stream, mut total) = (&mut Rng::with_seed(5), Stream::default(), 0);
    for (round, builder) in (0..6).flat_map(|_| builders()).enumerate() {
        let mismatches = u32::from(round % 5 == 0);
        let mut dictionary = builder.mismatches(mismatches).build_dynamic();
        let letters = alphabet::<u8>(rng, 2 + round % 3);
        let height = if round % 7 == 0 { 4500 } else { 40 };
        let width = rng.usize(14..30);
        let text = Texture::Patchwork.grid(rng, &letters, width, height);
        let (x, y) = (rng.usize(0..3), rng.usize(0..3));
        let region = Region::new(x, y, width - rng.usize(0..4), height);
        let mut expected = Vec::new();
        for _ in 0..3 {
            let (width, height) = (rng.usize(2..9), rng.usize(2..9));
            let cells = crop(rng, text.view(), width, height);
            let id = dictionary.insert(&cells).unwrap();
            let options = (mismatches, Symmetries::None);
            expected.extend(matches_of(id, (&cells, None), options, text.view()));
            expected.retain(|found| region.contains(found.region()));
            expected.sort_unstable();
            total += expected.len();

            let search = dictionary.search().region(region).parallel(round % 3 == 0);
            assert!(pushed(&mut stream, search, text.view()) == expected);
            stream.start_whole(search, text.view());
            let first = stream.next_in(search, text.view());
            assert_eq!(first.as_ref(), expected.first());
            let rest = stream.count_in(search, text.view());
            assert_eq!(rest as usize, expected.len().saturating_sub(1));
            // The next start must drop the matches that this one leaves unread.
            stream.start_whole(search, text.view());
            stream.next_in(search, text.view());
        }
    }
    assert!(total > 1000);
}

#[test]
fn a_used_stream_allocates_next_to_nothing() {
    let text = Grid::from_fn(32, 32, |x, y| (x * x + 7 * y) as u8);
    let pattern = text.view().crop(Region::new(3, 4, 8, 8));
    let dictionary = Dictionary::new([pattern]).unwrap();
    let (search, mut stream) = (dictionary.search(), Stream::default());
    assert_eq!(pushed(&mut stream, search, text.view()).len(), 1);
    let heap = measure(|| assert_eq!(pushed(&mut stream, search, text.view()).len(), 1));
    assert!(heap.count_total <= 4 && heap.bytes_total < 1024, "{heap:?}");
}

#[test]
fn a_match_keeps_its_score_and_difference() {
    let plain = Match::new(twod::PatternId::new(1), Region::new(1, 2, 3, 4));
    assert_eq!((plain.score(), plain.difference()), (None, 0.0));
    let moved = plain.with_score(-0.3).with_difference(0.1).moved_by(10, 20);
    assert_eq!((moved.score(), moved.difference()), (Some(-0.3), 0.1));
    assert_eq!(moved.region(), Region::new(11, 22, 3, 4));
    assert_eq!(plain.with_score(-0.0), plain.with_score(0.0));
}
