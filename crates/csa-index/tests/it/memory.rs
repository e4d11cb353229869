use allocation_counter::{AllocationInfo, measure};
use csa_index::{DynamicIndex, Index, StringId};
use fastrand::Rng;

use crate::cases::Options;
use crate::texts;

fn counted<T>(make: impl FnOnce() -> T) -> (T, AllocationInfo) {
    let mut made = None;
    let heap = measure(|| made = Some(make()));
    (made.unwrap(), heap)
}

#[test]
fn heap_bytes_equals_what_the_allocator_counts() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let (alphabet, len) = (texts::alphabet(rng), rng.usize(..3000));
        let text = match seed % 8 {
            0 => texts::skewed(rng, 20_000),
            _ => texts::text(rng, &alphabet, len),
        };
        let builder = Options::random(rng).builder();
        let (index, heap) = counted(|| builder.build(&text).unwrap());
        assert_eq!(index.heap_bytes() as i64, heap.bytes_current);

        let (index, heap) = counted(|| {
            let mut index = builder.build_dynamic().unwrap();
            let ids: Vec<StringId> = text
                .chunks(90)
                .map(|part| index.insert(part).unwrap())
                .collect();
            ids.iter()
                .step_by(7)
                .for_each(|&id| assert!(index.remove(id)));
            index
        });
        assert_eq!(index.heap_bytes() as i64, heap.bytes_current);
    }
}

#[test]
fn a_tiny_index_is_tiny_and_a_matcher_takes_no_heap() {
    let index = Index::builder()
        .chunk_len(4)
        .build(&[7u32, 900, 7, 1 << 30])
        .unwrap();
    assert!(size_of_val(&index) + index.heap_bytes() < 800);
    let (_, heap) = counted(|| {
        let mut matcher = index.matcher();
        (0..200).for_each(|_| matcher.push_front(7));
        matcher.match_len()
    });
    assert_eq!(heap.bytes_total, 0);
}

#[test]
fn building_peaks_under_11_bytes_a_symbol() {
    const LEN: usize = 100_000;
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let colours = [1, 2, 200, 15_000][seed as usize % 4];
        let alphabet: Vec<u64> = (0..colours).map(|_| rng.u64(..1 << 32)).collect();
        let text = texts::text(rng, &alphabet, LEN);
        let (_, heap) = counted(|| Index::builder().chunk_len(32).build(&text).unwrap());
        assert!(
            heap.bytes_max < 11 * LEN as u64,
            "seed {seed}: {}",
            heap.bytes_max
        );
    }
}

#[test]
fn the_lean_build_peaks_under_6_bytes_a_symbol() {
    const LEN: usize = 100_000;
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let colours = [1, 2, 200, 15_000][seed as usize % 4];
        let alphabet: Vec<u64> = (0..colours).map(|_| rng.u64(..1 << 32)).collect();
        let text = texts::text(rng, &alphabet, LEN);
        let builder = Index::builder().chunk_len(32);
        let (_, heap) = counted(|| builder.build_lean(LEN, &|visit| visit(&text)).unwrap());
        assert!(heap.bytes_max < 6 * LEN as u64, "seed {seed}: {heap:?}");
    }
}

#[test]
fn size_follows_the_entropy_of_order_two() {
    // All 64 symbols are about as common, after any one symbol too, but two leave 1 bit of choice.
    let rng = &mut Rng::with_seed(5);
    let choices: Vec<[u8; 2]> = (0..64 * 64).map(|_| [rng.u8(..64), rng.u8(..64)]).collect();
    let mut text = vec![0, 0];
    for at in 0..300_000 {
        let context = usize::from(text[at]) * 64 + usize::from(text[at + 1]);
        text.push(choices[context][rng.usize(..2)]);
    }
    let bits = |text: &[u8]| {
        let index = Index::builder().sample_rate(256).build(text).unwrap();
        8.0 * index.heap_bytes() as f64 / text.len() as f64
    };
    let ordered = bits(&text);
    rng.shuffle(&mut text);
    let shuffled = bits(&text);
    assert!(
        ordered < 1.0 + 2.0 && shuffled > 6.0,
        "{ordered} {shuffled}"
    );
}

#[test]
fn churn_keeps_the_heap_near_a_static_index_and_emptying_frees_it() {
    let rng = &mut Rng::with_seed(6);
    let string = |rng: &mut Rng| -> Vec<u8> { (0..256).map(|_| rng.u8(..16)).collect() };
    let mut index = DynamicIndex::new();
    let strings: Vec<Vec<u8>> = (0..200).map(|_| string(rng)).collect();
    let static_bytes = Index::new(&strings.concat()).unwrap().heap_bytes();
    let mut ids = index.insert_many(&strings).unwrap();
    for _ in 0..1000 {
        assert!(index.remove(ids.swap_remove(rng.usize(..ids.len()))));
        ids.push(index.insert(&string(rng)).unwrap());
        assert!(
            index.heap_bytes() * 10 < static_bytes * 17,
            "{index:?} beside {static_bytes}"
        );
    }
    ids.into_iter().for_each(|id| assert!(index.remove(id)));
    assert_eq!(index.heap_bytes(), 0);
}
