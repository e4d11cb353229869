use csa_index::{DynamicIndex, Error, Index, MAX_LEN};

fn message<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().to_string()
}

#[test]
fn options_out_of_range_are_named() {
    let builder = Index::<u8>::builder();
    assert_eq!(
        message(builder.sample_rate(0).build(b"a")),
        "a sample rate of 0 is not between 1 and 65536"
    );
    assert!(message(builder.sample_rate(65_537).build_dynamic()).contains("65537"));
    assert_eq!(
        message(builder.chunk_len(0).build(b"a")),
        "a chunk length of 0 is not between 1 and 2000000000"
    );
    assert!(builder.chunk_len(usize::MAX).build_dynamic().is_err());
    let widest = builder
        .sample_rate(65_536)
        .chunk_len(MAX_LEN)
        .build(b"abab")
        .unwrap();
    assert_eq!(
        (widest.lcp(0, 2), widest.locate(b"ba").next()),
        (Ok(2), Some(1))
    );
}

#[test]
fn a_text_past_the_limit_is_refused_before_any_allocation() {
    #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
    struct Weightless;
    impl From<Weightless> for u64 {
        fn from(_: Weightless) -> Self {
            0
        }
    }
    let mut result = None;
    let heap = allocation_counter::measure(|| {
        result = Some(Index::builder().build_wide(&[Weightless; MAX_LEN + 1]));
    });
    assert_eq!(heap.bytes_total, 0);
    assert_eq!(
        message(result.unwrap()),
        "a text of 2000000001 symbols is longer than the limit of 2000000000"
    );
}

#[test]
fn positions_outside_the_text_are_named() {
    let index = Index::new(b"abc").unwrap();
    assert_eq!(
        message(index.extract(2..4)),
        "the range 2..4 does not lie within a text of 3 symbols"
    );
    let (start, end) = (2, 1);
    assert!(index.extract(start..end).is_err() && index.extract(..=usize::MAX).is_err());
    assert_eq!(
        message(index.lcp(0, 4)),
        "position 4 is past the end of a text of 3 symbols"
    );
    assert_eq!(index.get(usize::MAX), None);
    let mut out = [9; 2];
    assert!(index.extract_into(2, &mut out).is_err());
    assert!(index.extract_into(usize::MAX, &mut out).is_err());
    assert_eq!(out, [9; 2]);
}

#[test]
fn a_removed_id_stays_unknown() {
    let mut index = DynamicIndex::new();
    let old = index.insert(b"abc").unwrap();
    assert!(index.remove(old));
    let new = index.insert(b"abc").unwrap();
    assert_eq!((old.as_u64(), new.as_u64()), (0, 1));
    assert!(!index.remove(old));
    assert_eq!(
        message(index.extract(old, ..)),
        "string 0 is not in the index"
    );
    assert!(index.lcp((new, 0), (old, 0)).is_err() && index.lcp((new, 4), (new, 0)).is_err());
    assert_eq!(
        (index.get(old, 0), index.string_len(old), index.len()),
        (None, None, 1)
    );
}
