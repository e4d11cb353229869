//! One picture in every form that memory can have.

use twod_image::image::{DynamicImage, GenericImageView, Rgb, RgbImage, Rgba, RgbaImage};
use twod_image::ndarray::{Array2, Array3, ShapeBuilder, array, s};
use twod_image::{Alpha, Image, ImageDictionary, Input, Layout, Region, Strides};
use twod_testkit::Rng;

use crate::support::{BLUE, CLEAR, FAINT, RED, grey_row, places, row};

const WIDTH: usize = 45;
const HEIGHT: usize = 9;
const PLACES: [(usize, usize); 3] = [(0, 0), (20, 3), (42, 7)];

/// Noise with a transparent icon at each of `PLACES`, and the dictionary of that icon.
fn scene() -> (RgbImage, ImageDictionary) {
    let mut rng = Rng::with_seed(1);
    let icon = RgbaImage::from_fn(3, 2, |x, y| Rgba([RED, CLEAR, BLUE][(x + y) as usize % 3]));
    let mut picture = RgbImage::from_fn(WIDTH as u32, HEIGHT as u32, |_, _| {
        Rgb([rng.u8(..), rng.u8(..), rng.u8(..)])
    });
    for (left, top) in PLACES {
        for (x, y, &Rgba([r, g, b, alpha])) in icon.enumerate_pixels() {
            if alpha > 0 {
                picture.put_pixel(left as u32 + x, top as u32 + y, Rgb([r, g, b]));
            }
        }
    }
    let builder = ImageDictionary::builder().pattern("icon", &icon);
    (picture, builder.unwrap().build().unwrap())
}

fn find<'a>(dictionary: &ImageDictionary, input: impl Into<Input<'a>>) -> Vec<(usize, usize)> {
    places(&dictionary.find(input).unwrap())
}

#[test]
fn every_layout_and_stride_of_bytes_gives_the_same_matches() {
    use Layout::*;
    let (picture, icons) = scene();
    let layouts = [
        (Rgb8, "rgb", 1),
        (Bgr8, "bgr", 1),
        (Rgba8, "rgba", 1),
        (Bgra8, "bgra", 1),
        (Bgrx8, "bgra", 1),
        (Rgb16, "rgb", 2),
        (Bgr16, "bgr", 2),
        (Rgba16, "rgba", 2),
        (Bgra16, "bgra", 2),
    ];
    for (layout, order, size) in layouts {
        let (width, height) = (WIDTH as isize, HEIGHT as isize);
        let (pixel, plane) = (order.len() as isize * size, width * height * size);
        let padded = width * pixel + 3;
        let arrangements = [
            (0, width * pixel, pixel, size),
            (1, padded, pixel, size),
            ((height - 1) * padded, -padded, pixel, size),
            ((width - 1) * pixel, padded, -pixel, size),
            (0, width * size, size, plane),
            (0, pixel, height * pixel, size),
        ];
        for (first, row, pixel, channel) in arrangements {
            let mut bytes = vec![0; WIDTH * HEIGHT * 9];
            for (x, y, colour) in picture.enumerate_pixels() {
                for (c, name) in order.chars().enumerate() {
                    let level = "rgb".find(name).map_or(77, |at| colour[at]);
                    let at = first + y as isize * row + x as isize * pixel + c as isize * channel;
                    bytes[at as usize..][..size as usize].fill(level);
                }
            }
            let strides = Strides {
                first: first as usize,
                row,
                pixel,
                channel,
            };
            let image = Image::with_strides(&bytes, WIDTH, HEIGHT, layout, strides).unwrap();
            assert_eq!(find(&icons, image), PLACES, "{layout:?} {strides:?}");
        }
    }
}

#[test]
fn the_pictures_of_the_image_crate_are_searched_as_they_are() {
    let (picture, icons) = scene();
    assert_eq!(find(&icons, &picture), PLACES);
    let dynamic = DynamicImage::from(picture.clone());
    let forms: [DynamicImage; 5] = [
        dynamic.to_rgba8().into(),
        dynamic.to_rgb16().into(),
        dynamic.to_rgba16().into(),
        dynamic.to_rgb32f().into(),
        dynamic.clone(),
    ];
    for form in &forms {
        assert_eq!(find(&icons, form), PLACES, "{:?}", form.color());
    }
    assert_eq!(find(&icons, &picture.view(15, 2, 29, 7)), [(5, 1)]);
    assert_eq!(find(&icons, &dynamic.view(15, 2, 30, 7)), [(5, 1), (27, 5)]);

    let grey = dynamic.to_luma8();
    let builder = ImageDictionary::builder().pattern("part", &grey.view(7, 4, 5, 3));
    let parts = builder.unwrap().build().unwrap();
    let grey = DynamicImage::from(grey);
    assert_eq!(find(&parts, &grey), [(7, 4)]);
    assert_eq!(find(&parts, &grey.to_luma16()), [(7, 4)]);
    assert_eq!(find(&parts, &grey.to_luma_alpha8()), [(7, 4)]);
    assert_eq!(find(&parts, &grey.to_luma16().view(3, 1, 20, 8)), [(4, 3)]);
}

#[test]
fn arrays_of_three_axes_are_pictures_in_any_order() {
    let (picture, icons) = scene();
    let level = |(y, x, c): (usize, usize, usize)| picture.get_pixel(x as u32, y as u32)[c];
    let array = Array3::from_shape_fn((HEIGHT, WIDTH, 3), level);
    assert_eq!(find(&icons, &array), PLACES);
    assert_eq!(find(&icons, array.slice(s![2.., 15..44, ..])), [(5, 1)]);
    assert_eq!(
        find(
            &icons,
            &Array3::from_shape_fn((HEIGHT, WIDTH, 3).f(), level)
        ),
        PLACES
    );
    assert_eq!(find(&icons, &array.mapv(i64::from)), PLACES);
    assert_eq!(
        find(&icons, &array.mapv(|level| f32::from(level) / 255.0)),
        PLACES
    );
    let reversed = array.slice(s![.., .., ..;-1]);
    assert_eq!(find(&icons, reversed), []);
    assert_eq!(find(&icons, Image::from(reversed).bgr()), PLACES);
}

#[test]
fn arrays_of_two_axes_are_numbers() {
    let builder = ImageDictionary::builder().pattern("step", &array![[-1i8, 44]]);
    let steps = builder.unwrap().build().unwrap();
    let numbers = array![[0i32, 0, 0], [7, -1, 44], [255, 44, -1]];
    assert_eq!(find(&steps, &numbers), [(1, 1)]);
    assert_eq!(find(&steps, &numbers.mapv(i64::from)), [(1, 1)]);
    assert_eq!(find(&steps, &numbers.mapv(f64::from)), [(1, 1)]);
    assert_eq!(find(&steps, numbers.slice(s![..;-1, ..;-1])), [(0, 0)]);
    assert_eq!(find(&steps, numbers.t()), [(1, 1)]);
    assert_eq!(find(&steps, &numbers.mapv(|number| number as u8)), []);

    let builder = ImageDictionary::builder().pattern("edge", &array![[true, false]]);
    let edges = builder.unwrap().build().unwrap();
    assert_eq!(find(&edges, &array![[false, true, false]]), [(1, 0)]);
    assert_eq!(find(&edges, &array![[1u16, 0, 2]]), [(0, 0)]);
    assert_eq!(find(&edges, grey_row(&[1, 0, 255, 0])), [(2, 0)]);
    assert_eq!(find(&edges, &Array2::<bool>::default((0, 5))), []);
}

#[test]
fn a_region_of_memory_keeps_the_whole_pictures_coordinates() {
    let (picture, icons) = scene();
    let within = |region| places(&icons.search().region(region).find(&picture).unwrap());
    assert_eq!(within(Region::new(20, 3, 3, 2)), [(20, 3)]);
    assert_eq!(
        within(Region::new(21, 3, usize::MAX, usize::MAX)),
        [(42, 7)]
    );
    assert_eq!(within(Region::new(500, 500, 3, 2)), []);
}

#[test]
fn alpha_in_memory_is_treated_as_in_a_file() {
    let picture = row(&[RED, RED, FAINT, CLEAR, RED]);
    for (alpha, expected) in [
        (Alpha::Mask, &[0, 1, 2][..]),
        (Alpha::Exact, &[1]),
        (Alpha::Ignore, &[0, 1]),
    ] {
        let builder = ImageDictionary::builder().alpha(alpha);
        let dictionary = builder
            .pattern("p", &row(&[RED, FAINT]))
            .unwrap()
            .build()
            .unwrap();
        let columns: Vec<_> = find(&dictionary, &picture).iter().map(|at| at.0).collect();
        assert_eq!(columns, expected, "{alpha:?}");
    }
}
