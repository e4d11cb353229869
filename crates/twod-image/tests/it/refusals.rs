//! Options with no meaning, and memory that is no picture.

use twod_image::ndarray::Array3;
use twod_image::{
    Alpha, Builder, ErrorKind, Image, ImageDictionary, Input, Layout, Scanner, Strides,
};

use crate::support::{BLUE, RED, grey_row, row};

fn colours() -> Builder {
    ImageDictionary::builder()
        .pattern("pair", &row(&[RED, BLUE]))
        .unwrap()
}

#[track_caller]
fn assert_fails<T>(result: Result<T, twod_image::Error>, kind: ErrorKind, words: &str) {
    let error = result.map(drop).unwrap_err();
    assert!(
        error.kind() == kind && error.to_string().contains(words),
        "{error:?}"
    );
}

#[test]
fn a_value_out_of_range_or_a_contradiction_is_refused_when_building() {
    let refusals = [
        (colours().tolerance(-1), "`tolerance` is -1"),
        (colours().tolerance(f64::NAN), "`tolerance` is NaN"),
        (colours().tolerance(256), "0 to 255 levels"),
        (colours().score(90.0), "from -1 to 1"),
        (colours().score(f32::NAN), "from -1 to 1"),
        (colours().scales([]), "above 0"),
        (colours().score(0.9).scales([0.0]), "above 0"),
        (colours().scales([f32::INFINITY]), "above 0"),
        (colours().scales([1.5]), "not whole"),
        (colours().tolerance(3).scales([0.5]), "not whole"),
        (colours().similar(true).score(0.9), "cannot go with `score`"),
        (
            colours().similar(true).mismatches(1),
            "cannot go with `mismatches`",
        ),
        (colours().score(0.9).mismatches(1), "means nothing"),
        (
            colours().grey(true).alpha(Alpha::Exact),
            "compares no alpha",
        ),
    ];
    for (builder, words) in refusals {
        assert_fails(builder.build(), ErrorKind::InvalidOption, words);
    }
}

#[test]
fn a_scale_past_the_limits_is_refused_before_memory_is_taken() {
    let heap = allocation_counter::measure(|| {
        for factor in [30_000.0, 1e30] {
            assert_fails(
                colours().scales([factor]).build(),
                ErrorKind::TooLarge,
                "pair: at `scale`",
            );
        }
        let dictionary = colours().scales([20_000.0]).build().unwrap();
        assert_fails(
            dictionary.find(&row(&[RED])),
            ErrorKind::MemoryLimit,
            "building",
        );
    });
    assert!(heap.bytes_max < 100_000, "{heap:?}");
}

#[test]
fn the_transforms_of_a_score_count_towards_the_memory_limit() {
    let pixels: Vec<u8> = (0..400 * 400).map(|at| (at % 251) as u8).collect();
    let square = |side| Image::with_stride(&pixels, side, side, Layout::Grey8, 400).unwrap();
    let builder = ImageDictionary::builder().memory_limit(2 << 20).score(0.9);
    let dictionary = builder
        .pattern("corner", square(100))
        .unwrap()
        .build()
        .unwrap();
    assert_fails(
        dictionary.find(square(400)),
        ErrorKind::MemoryLimit,
        "correlating",
    );
    assert_eq!(dictionary.count(square(100)).unwrap(), 1);
}

#[test]
fn characters_have_no_levels() {
    let text = || Input::reader(&b"ab"[..], "words.txt");
    let words = ImageDictionary::builder().pattern("ab", text()).unwrap();
    let builders = [
        (words.clone().score(0.9), "`score` needs"),
        (words.clone().tolerance(1), "`tolerance` needs"),
        (words.clone().grey(true), "`grey` needs"),
        (words.clone().similar(true), "`similar` needs"),
        (words.clone().best(true), "`best` needs"),
    ];
    for (builder, option) in builders {
        assert_fails(builder.build(), ErrorKind::UnlikeKinds, option);
    }
    assert_eq!(
        words
            .best(true)
            .mismatches(1)
            .build()
            .unwrap()
            .count(text())
            .unwrap(),
        1
    );
}

#[test]
fn an_input_of_characters_is_refused_even_with_no_pattern() {
    let empty = ImageDictionary::builder().similar(true).build().unwrap();
    let text = Input::reader(&b"ab"[..], "words.txt");
    assert_fails(
        empty.find(text),
        ErrorKind::UnlikeKinds,
        "words.txt: `similar` needs",
    );
}

#[test]
fn pixels_and_numbers_are_not_mixed_under_one_tolerance() {
    let deep = 257u16.to_ne_bytes();
    let mut dictionary = ImageDictionary::builder().tolerance(0).build().unwrap();
    dictionary
        .insert("number", &Array3::from_elem((1, 1, 1), 1i64))
        .unwrap();
    assert_eq!(dictionary.count(grey_row(&[1, 2])).unwrap(), 1);
    dictionary
        .insert("pixel", Image::new(&deep, 1, 1, Layout::Grey16).unwrap())
        .unwrap();
    assert_fails(
        dictionary.find(grey_row(&[1])),
        ErrorKind::UnlikeKinds,
        "for number: a tolerance",
    );
    assert!(dictionary.remove("number"));
    assert_eq!(dictionary.count(grey_row(&[1, 2])).unwrap(), 1);
}

#[test]
fn memory_of_the_wrong_shape_is_an_error() {
    use ErrorKind::InvalidImage;
    assert_fails(
        Image::new(&[0; 11], 2, 2, Layout::Rgb8),
        InvalidImage,
        "11 bytes",
    );
    assert_fails(
        Image::new(&[], usize::MAX, 2, Layout::Rgb8),
        InvalidImage,
        "0 bytes",
    );
    assert_fails(
        Image::with_stride(&[0; 99], 2, 2, Layout::Rgb8, 5),
        InvalidImage,
        "stride",
    );
    assert_fails(
        Image::with_stride(&[0; 13], 2, 2, Layout::Rgb8, 8),
        InvalidImage,
        "to 14",
    );
    for row in [-1, isize::MIN, isize::MAX] {
        let strides = Strides {
            first: 0,
            row,
            pixel: 1,
            channel: 1,
        };
        assert_fails(
            Image::with_strides(&[0; 9], 1, 2, Layout::Grey8, strides),
            InvalidImage,
            "lie in",
        );
    }

    let dictionary = colours().build().unwrap();
    assert_fails(
        dictionary.find(&Array3::<u8>::zeros((3, 8, 8))),
        InvalidImage,
        "8 channels",
    );
    assert_fails(
        dictionary.find(&Array3::from_elem((1, 2, 3), 256)),
        InvalidImage,
        "the image: a colour",
    );
    assert_fails(
        dictionary.find(&Array3::from_elem((1, 2, 3), 2.0)),
        InvalidImage,
        "0 to 1",
    );
    assert_fails(
        colours().pattern("none", grey_row(&[])),
        ErrorKind::UnusablePattern,
        "none: it is empty",
    );
    let strides = Strides {
        first: 0,
        row: 0,
        pixel: 0,
        channel: 0,
    };
    let endless = || Image::with_strides(&[0], 1 << 30, 1 << 30, Layout::Grey8, strides).unwrap();
    assert_fails(dictionary.find(endless()), ErrorKind::TooLarge, "`region`");
    assert_fails(
        colours().pattern("vast", endless()),
        ErrorKind::MemoryLimit,
        "vast: ",
    );
    let mut scanner = Scanner::new(dictionary, 2, Layout::Rgb8);
    assert_fails(scanner.push_row(&[0; 5]), InvalidImage, "row 0 has 5 bytes");
}
