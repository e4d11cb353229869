//! Sorting and searching without a factor of log n.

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

/// The first index from `finger` on whose item is not `before`, in O(log) of the distance to it.
#[inline]
pub(crate) fn gallop<E>(items: &[E], finger: usize, before: impl Fn(&E) -> bool) -> usize {
    let (mut low, mut step) = (finger, 1);
    while items.get(low + step - 1).is_some_and(&before) {
        low += step;
        step *= 2;
    }
    low + items[low..items.len().min(low + step - 1)].partition_point(before)
}
