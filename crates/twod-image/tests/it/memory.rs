//! The heap that a search takes.

use twod_image::{Image, ImageDictionary, Kind, Layout, Scanner, Scratch};
use twod_testkit::Rng;

fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(1).fill(&mut bytes);
    bytes
}

fn corner(bytes: &[u8], width: usize) -> Image<'_> {
    Image::with_stride(bytes, 16, 16, Layout::Rgb8, 3 * width).unwrap()
}

#[test]
fn a_picture_is_not_copied_whole() {
    let (width, height) = (500, 40_000);
    let bytes = noise(3 * width * height);
    let builder = ImageDictionary::builder().pattern("corner", corner(&bytes, width));
    let dictionary = builder.unwrap().build().unwrap();
    let heap = allocation_counter::measure(|| {
        let picture = Image::new(&bytes, width, height, Layout::Rgb8).unwrap();
        assert_eq!(dictionary.count(picture).unwrap(), 1);
    });
    assert!(heap.bytes_max < bytes.len() as u64 / 4, "{heap:?}");
}

#[test]
fn scratch_space_spares_the_next_search_its_memory() {
    let bytes = noise(3 * 200 * 100);
    let builder = ImageDictionary::builder().pattern("corner", corner(&bytes, 200));
    let (dictionary, mut scratch) = (builder.unwrap().build().unwrap(), Scratch::default());
    let mut search = dictionary.search().scratch(&mut scratch);
    let mut measure = || {
        allocation_counter::measure(|| {
            let picture = Image::new(&bytes, 200, 100, Layout::Rgb8).unwrap();
            assert_eq!(search.find(picture).unwrap().len(), 1);
        })
    };
    let (first, second) = (measure(), measure());
    assert!(
        first.bytes_total > 80_000 && second.bytes_total < 4000,
        "{first:?} {second:?}"
    );
}

#[test]
fn the_stated_build_memory_covers_the_build() {
    let bytes = noise(3 * 320 * 320);
    let sheet = || Image::new(&bytes, 320, 320, Layout::Rgb8).unwrap();
    let tiles = ImageDictionary::builder().sheet("tile", sheet(), twod_image::Tiling::new(32, 32));
    let tiles = tiles.unwrap();
    let builders = [
        tiles.clone(),
        tiles.clone().tolerance(8),
        tiles.clone().score(0.9),
        tiles.clone().scales([1.0, 2.0]),
        tiles.similar(true),
    ];
    for builder in builders {
        let dictionary = builder.build().unwrap();
        let dot = || Image::new(&[0; 3], 1, 1, Layout::Rgb8).unwrap();
        // The second search builds nothing, so what it takes is the search's own.
        let [with_build, without] = [(); 2].map(|()| {
            allocation_counter::measure(|| assert_eq!(dictionary.count(dot()).unwrap(), 0))
        });
        let (stated, kept) = (
            dictionary.build_memory(Kind::Rgba8),
            with_build.bytes_current as u64,
        );
        let taken = kept.max(with_build.bytes_max - without.bytes_max);
        // The charge leaves out a fixed working space, which is much of so small an exact build.
        let rules = dictionary.rules();
        let slack = if rules.has_scores(false) || rules.tolerance.is_some() {
            1
        } else {
            2
        };
        assert!(
            taken <= slack * stated && stated < 4 * taken,
            "{dictionary:?} took {taken}, not {stated}"
        );
    }
}

#[test]
fn the_tiles_of_a_sheet_share_its_cells_and_its_name() {
    let (bytes, name) = (noise(800 * 800), "long/".repeat(40));
    let sheet = Image::new(&bytes, 800, 800, Layout::Grey8).unwrap();
    let mut dictionary = None;
    let held = allocation_counter::measure(|| {
        let tiles = ImageDictionary::builder().sheet(&name, sheet, twod_image::Tiling::new(8, 8));
        dictionary = Some(tiles.unwrap().build().unwrap());
    });
    assert!(held.bytes_current < (64 + 64) * 10_000, "{held:?}");

    let mut dictionary = dictionary.unwrap();
    let last = || Image::with_stride(&bytes[792 * 800 + 792..], 8, 8, Layout::Grey8, 800).unwrap();
    let last_name = format!("{name}#9999");
    assert_eq!(dictionary.find(last()).unwrap()[0].name(), &*last_name);
    assert!(dictionary.remove(&last_name));
    assert_eq!(
        (dictionary.count(last()).unwrap(), dictionary.len()),
        (0, 9999)
    );
}

#[test]
fn a_scanner_and_its_dictionary_can_go_to_another_thread() {
    let bytes = noise(3 * 16 * 16);
    let builder = ImageDictionary::builder().pattern("all", corner(&bytes, 16));
    let mut scanner = Scanner::new(builder.unwrap().build().unwrap(), 16, Layout::Rgb8);
    let scan = move || {
        let early: usize = bytes
            .chunks(48)
            .map(|row| scanner.push_row(row).unwrap().count())
            .sum();
        early + scanner.finish().count()
    };
    assert_eq!(std::thread::spawn(scan).join().unwrap(), 1);
}
