//! Fax pages, which are read as runs.

use fastrand::Rng;
use twod_io::ErrorKind::Malformed;
use twod_io::Storage;

use crate::make::Image;
use crate::make::fax::{CODINGS, Coding, directory, strip};
use crate::make::tiff::{Style, tag};
use crate::support::{assert_refused, open, widest, with_first_page};

/// Has flat rows, runs that need several make-up codes, and rows close to the one above.
fn page(rng: &mut Rng, width: usize) -> Image {
    let mut image = Image::random(rng, (width, 8), 1, 1);
    image.samples[width..3 * width].fill(0);
    image.samples[3 * width - rng.usize(..=width)..4 * width].fill(1);
    for x in 6 * width..8 * width {
        image.samples[x] = image.samples[x - width - rng.usize(..2)];
    }
    image
}

#[test]
fn every_coding_fill_order_and_polarity_gives_every_page() {
    let mut rng = Rng::with_seed(1);
    let images = [1, 8, 63, 1728, 5300].map(|width| page(&mut rng, width));
    for coding in CODINGS {
        for variant in 0..16 {
            let style = Style {
                low_bit_first: variant & 1 != 0,
                white_is_zero: variant & 2 != 0,
                rows: (variant & 4 != 0).then_some(3),
                tile_width: (variant & 8 != 0).then_some(48),
                ..Style::default()
            };
            let file = style.file(
                &images
                    .each_ref()
                    .map(|image| directory(image, coding, style)),
            );
            let mut reader = open("fax.tif", file).unwrap();
            for image in &images {
                let page = reader.next_page().unwrap().unwrap();
                assert_eq!(page.storage(), Storage::Runs);
                let found = widest(&page.into_raster().unwrap());
                assert!(
                    found == image.raster(),
                    "{coding:?} {style:?} {}",
                    image.width
                );
            }
            assert!(reader.next_page().unwrap().is_none());
        }
    }
}

#[test]
fn a_page_too_wide_to_expand_is_read_as_runs() {
    const WIDTH: usize = 20_000_000;
    let image = Image::random(&mut Rng::with_seed(2), (1, 2), 1, 1);
    let style = Style {
        white_is_zero: true,
        ..Style::default()
    };
    let mut wide = directory(&image, Coding::Group4, style).with(tag::WIDTH, &[WIDTH]);
    wide.chunks = vec![strip(&[vec![5, 9], vec![]], WIDTH, Coding::Group4)];
    let runs = with_first_page(wide.file(), |page| page.into_runs::<u8>().unwrap());
    assert_eq!(
        Vec::from_iter(runs.runs(0)),
        [(255, 5), (0, 4), (255, WIDTH - 9)]
    );
    assert_eq!(Vec::from_iter(runs.runs(1)), [(255, WIDTH)]);
}

/// The tags agree with the shorter strip, so only the fax decoder can notice.
#[test]
fn a_strip_cut_at_any_length_never_gives_a_short_page() {
    let image = page(&mut Rng::with_seed(3), 40);
    for coding in CODINGS {
        let whole = directory(&image, coding, Style::default());
        // Group 4's last three bytes only mark the end.
        let needed = whole.chunks[0].len() - if coding == Coding::Group4 { 3 } else { 0 };
        for len in 0..needed {
            let mut cut = whole.clone();
            cut.chunks[0].truncate(len);
            assert_refused("fax.tif", cut.file(), Malformed, "");
        }
        let taller = whole
            .with(tag::HEIGHT, &[9])
            .with(tag::ROWS_PER_STRIP, &[9]);
        assert_refused("fax.tif", taller.file(), Malformed, "row 8");
    }
}

#[test]
fn a_run_past_the_end_of_its_row_is_refused() {
    let image = Image::random(&mut Rng::with_seed(4), (20, 1), 1, 1);
    for coding in CODINGS {
        let mut narrow = directory(&image, coding, Style::default());
        narrow.chunks = vec![strip(&[vec![10, 25]], 40, coding)];
        assert_refused("fax.tif", narrow.file(), Malformed, "row 0 of the fax data");
    }
}
