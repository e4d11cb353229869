//! Sorting without a factor of log n.

/// Below this length a comparison sort beats the radix sort's fixed cost.
const SHORT: usize = 256;

/// A stable sort in linear time.
pub(crate) fn sort_by_number<E>(items: &mut [E], key: impl Fn(&E) -> u64) {
    if items.len() < SHORT {
        items.sort_by_key(key);
    } else {
        radsort::sort_by_key(items, key);
    }
}

/// A key that sorts by `major` and then by `minor`.
#[inline]
pub(crate) fn pair(major: u32, minor: u32) -> u64 {
    u64::from(major) << 32 | u64::from(minor)
}
