//! Images joined in one file or on one pipe.

use std::io::{self, Cursor, Read};

use fastrand::Rng;
use twod_io::ErrorKind::Malformed;
use twod_io::{Options, Raster, Reader, RowSource};

use crate::lossy::RAMPS;
use crate::make::{self, Image, png};
use crate::support::{Trickle, assert_refused, read, try_read, with_first_page};

/// Each page that `is_read` picks, after checking that all are one of several.
fn joined_pages(mut reader: Reader, is_read: impl Fn(usize) -> bool) -> Vec<Option<Raster>> {
    let mut pages = Vec::new();
    while let Some(page) = reader.next_page().unwrap() {
        assert!(page.is_one_of_several(), "{page:?}");
        pages.push(is_read(page.number()).then(|| page.into_raster().unwrap()));
    }
    pages
}

#[test]
fn joined_images_of_any_formats_are_pages() {
    let mut rng = Rng::with_seed(1);
    let images = Image::of_every_form(&mut rng, (5, 3));
    let mut forms = Vec::from_iter(images.iter().flat_map(|image| make::forms(image, &mut rng)));
    forms.retain(|(name, _)| {
        ![".npy", ".tga", ".ico"]
            .iter()
            .any(|end| name.ends_with(end))
    });
    forms.extend(RAMPS.map(|(name, file)| (name.into(), file.into())));
    let path = tempfile::NamedTempFile::new().unwrap();
    for (name, first) in &forms {
        assert!(
            !with_first_page(first, |page| page.is_one_of_several()),
            "{name}"
        );
        let parts = [first, first, &rng.choice(&forms).unwrap().1];
        let file = parts
            .map(|part| &part[..])
            .join(rng.choice([&b""[..], b"\n"]).unwrap());
        std::fs::write(&path, &file).unwrap();
        let skipped = rng.usize(..6);
        let expected = (0..3).map(|page| (page != skipped).then(|| read("a", parts[page])));
        // A JPEG after a TIFF is taken for its thumbnail.
        if parts[2].starts_with(b"\xff\xd8") && matches!(first[0], b'I' | b'M') {
            continue;
        }
        for reader in [
            Reader::open(&path),
            Options::new().read(Trickle::new(file), name),
        ] {
            let pages = joined_pages(reader.unwrap(), |page| page != skipped);
            assert!(pages.into_iter().eq(expected.clone()), "{name}");
        }
    }
}

fn frames(size: (usize, usize)) -> [Vec<u8>; 2] {
    let image = Image::random(&mut Rng::with_seed(2), size, 3, 8);
    let header = format!("P6\n{} {}\n255\n", size.0, size.1).into_bytes();
    [
        png::file(&image, false, &[]),
        [header, image.packed_rows()].concat(),
    ]
}

#[test]
fn the_first_frame_of_a_long_pipe_knows_of_the_others() {
    for frame in frames((400, 300)) {
        assert!(!with_first_page(&frame, |page| page.is_one_of_several()));
        let reader = Options::new()
            .read(Cursor::new(frame.repeat(3)), "-")
            .unwrap();
        assert!(joined_pages(reader, |_| true) == vec![Some(read("a", frame)); 3]);
    }
}

#[test]
fn frames_too_long_to_look_past_are_still_all_read() {
    for frame in frames((400, 300)) {
        let options = Options::new().memory_limit(100_000);
        let mut reader = options.read(Cursor::new(frame.repeat(2)), "-").unwrap();
        let last_row = read("a", frame).view::<u32>().row(299).to_vec();
        for is_later in [false, true] {
            let page = reader.next_page().unwrap().unwrap();
            assert_eq!(page.is_one_of_several(), is_later);
            let mut rows = page.into_rows::<u32>().unwrap();
            let rows = std::iter::from_fn(|| rows.next_row().unwrap().map(<[u32]>::to_vec));
            assert_eq!(rows.last().as_ref(), Some(&last_row));
        }
        assert!(reader.next_page().unwrap().is_none());
    }
}

/// The part of a live pipe that has not been written yet.
struct NotYet;

impl Read for NotYet {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        panic!("the reader waits for bytes that it does not need");
    }
}

#[test]
fn a_frame_of_a_live_pipe_does_not_wait_for_later_ones() {
    for frame in frames((4, 3)).into_iter().chain([RAMPS[0].1.to_vec()]) {
        let pipe = Cursor::new(frame.repeat(2)).chain(NotYet);
        let mut reader = Options::new().read(pipe, "-").unwrap();
        for _ in 0..2 {
            let page = reader.next_page().unwrap().unwrap();
            assert_eq!(page.into_raster().unwrap(), read("a", &frame));
        }
    }
}

#[test]
fn a_piped_image_larger_than_any_frame_gives_rows_before_its_end() {
    let start = [&b"P5 10000 10000 255\n"[..], &[7; 100_000]].concat();
    let mut reader = Options::new()
        .read(Cursor::new(start).chain(NotYet), "-")
        .unwrap();
    let mut rows = reader
        .next_page()
        .unwrap()
        .unwrap()
        .into_rows::<u8>()
        .unwrap();
    assert_eq!(rows.next_row().unwrap(), Some(&[7; 10_000][..]));
}

#[test]
fn a_gif_goes_on_past_a_trailer_that_a_frame_follows() {
    let dots = Image::random(&mut Rng::with_seed(3), (3, 2), 1, 1);
    let file = |frames: usize| {
        make::gif::file(
            (3, 2),
            &[[0; 3], [9; 3]],
            &vec![make::gif::frame(&dots, false); frames],
        )
    };
    let one = file(1);
    let piped = [&one, &file(2)[one.len() - 1..]].concat();
    assert_eq!(
        try_read("a", piped).unwrap(),
        try_read("a", file(2)).unwrap()
    );
}

#[test]
fn a_cut_frame_is_an_error_and_other_bytes_after_a_png_are_not() {
    let [png, _] = frames((4, 3));
    assert_refused(
        "a",
        [&png, &png[..40]].concat(),
        Malformed,
        "page 1: the file is truncated",
    );
    assert_eq!(
        read("a", [&png[..], b"\0\0 a note"].concat()),
        read("a", png)
    );
}
