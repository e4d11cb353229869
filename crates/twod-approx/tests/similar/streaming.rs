//! Bands, threads, and changes to the dictionary.

use twod_approx::similar::{DISPLAY_SCALES, Scan, Similar};
use twod_core::Slot;

use crate::picture::{INK, Icon, PAPER, Picture, dictionary, find, scan, toolbar};

#[test]
fn an_object_is_found_once_wherever_it_lies_across_bands() {
    for (scale, scales) in [(1.0, &[1.0][..]), (1.5, &[1.25, 1.5, 1.75])] {
        let icon = Icon::Play.draw(scale, 0.3, |_| INK);
        // The first band ends at row 256.
        let places: Vec<(usize, usize)> = (0..70).map(|i| (40 * i, 200 + i)).collect();
        let page = places
            .iter()
            .fold(Picture::plain(2800, 400, PAPER), |page, &(x, y)| {
                page.with(&icon, x, y)
            });
        let hits = find(&[Icon::Play.crop()], &page, scales);
        assert_eq!(
            hits.iter().map(|hit| (hit.x, hit.y)).collect::<Vec<_>>(),
            places
        );
    }
}

#[test]
fn threads_and_reuse_change_nothing() {
    let page = (0..8).fold(Picture::plain(240, 640, PAPER), |page, i| {
        page.with(
            &toolbar([1.0, 1.25][i % 2], 0.05 * i as f32, INK, PAPER),
            0,
            79 * i,
        )
    });
    let similar = dictionary(&Icon::ALL.map(Icon::crop), DISPLAY_SCALES);
    let mut reused = Scan::default();
    let alone = scan(&mut reused, &similar, &page, false);
    assert_eq!(alone.len(), 40);

    // A picture that is abandoned leaves nothing behind.
    reused.start(&similar, 7, false);
    reused.push_row(&similar, &[0; 7]);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    assert_eq!(
        pool.install(|| scan(&mut reused, &similar, &page, true)),
        alone
    );
}

#[test]
fn patterns_come_and_go() {
    let bar = toolbar(1.0, 0.3, INK, PAPER);
    let found = |similar: &Similar| -> Vec<(usize, usize)> {
        scan(&mut Scan::default(), similar, &bar, false)
            .iter()
            .map(|hit| (hit.slot.index(), hit.x))
            .collect()
    };
    let mut similar = dictionary(&[Icon::Plus.crop(), Icon::Stop.crop()], &[1.0]);
    assert_eq!(found(&similar), [(0, 8), (1, 116)]);
    similar.remove(Slot::new(0));
    assert_eq!(found(&similar), [(1, 116)]);
    similar.insert(Slot::new(0), Icon::Play.asset().view());
    assert_eq!(found(&similar), [(1, 116), (0, 152)]);
    assert!(similar.heap_bytes() > 2 * 24 * 24 * 4);
    (0..3).for_each(|slot| similar.remove(Slot::new(slot)));
    assert_eq!((found(&similar), similar.heap_bytes()), (vec![], 0));
}

#[test]
fn a_tall_picture_streams_within_the_stated_memory() {
    let similar = dictionary(&Icon::ALL.map(Icon::crop), &[1.0, 2.0]);
    let bar = toolbar(1.0, 0.3, INK, PAPER);
    let (mut scan, mut count) = (Scan::default(), 0);
    let memory = allocation_counter::measure(|| {
        scan.start(&similar, bar.width, false);
        for row in (0..100).flat_map(|_| bar.pixels.chunks(bar.width)) {
            scan.push_row(&similar, row);
            count += std::iter::from_fn(|| scan.pop()).count();
        }
    });
    assert!(
        count > 450,
        "only {count} of 500 hits came before the picture's end"
    );
    let stated = similar.band_bytes(bar.width);
    assert!(
        (stated / 4..=stated).contains(&memory.bytes_max),
        "{} of {stated}",
        memory.bytes_max
    );
}

#[test]
fn a_group_gives_an_object_one_box() {
    let bar = toolbar(1.0, 0.3, INK, PAPER);
    let patterns = [
        Icon::Plus.crop(),
        bar.crop(8, 12, 24, 24),
        Icon::Plus.crop(),
        Icon::Stop.crop(),
    ];
    let similar = dictionary(&patterns, &[1.0]).with_groups_of(2);
    let hits = scan(&mut Scan::default(), &similar, &bar, false);
    let found: Vec<_> = hits.iter().map(|hit| (hit.slot.index(), hit.x)).collect();
    assert_eq!(found, [(1, 8), (2, 8), (3, 116)]);
}

#[test]
fn a_build_stays_within_the_stated_memory() {
    let two_colours = Icon::Plus.draw(2.0, 0.0, |y| [[200.0, 0.0, 0.0], INK][y / 24]);
    let photographs = [3, 9, 30, 200].map(|side| (Picture::photograph(side, side, 1.0, 0.0), true));
    for (pattern, is_opaque) in photographs.into_iter().chain([(two_colours, false)]) {
        for scales in [&[1.0], DISPLAY_SCALES] {
            let patterns = vec![pattern.clone(); 6];
            let taken =
                allocation_counter::measure(|| drop(dictionary(&patterns, scales))).bytes_max;
            let stated =
                Similar::build_bytes(scales, [(pattern.pixels.len(), is_opaque); 6].into_iter());
            assert!(
                taken <= stated,
                "side {}: {taken} of {stated}",
                pattern.width
            );
        }
    }
}

#[test]
fn a_huge_scale_is_charged_its_box() {
    assert!(Similar::build_bytes(&[1.0, 20_000.0], [(2, true)].into_iter()) >= 3_200_000_000);
}
