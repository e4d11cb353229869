//! The Z algorithm, with whole lines of cells for letters.

/// Sets `agreed[k]`, for each `k` in it, to the number of leading lines of `moved` that equal those
/// of `fixed` from line `k` on. Both have `count` lines. Makes O(count) comparisons of lines.
pub(crate) fn agreements<'a, T: Eq + 'a>(
    count: usize,
    moved: impl Fn(usize) -> &'a [T],
    fixed: impl Fn(usize) -> &'a [T],
    agreed: &mut [usize],
) {
    let mut own = vec![count; agreed.len()];
    let mut furthest = Reach::default();
    for k in 1..own.len() {
        own[k] = furthest.extend(k, &own, count, |line| moved(line) == moved(k + line));
    }
    let mut furthest = Reach::default();
    for (k, agreed) in agreed.iter_mut().enumerate() {
        *agreed = furthest.extend(k, &own, count, |line| moved(line) == fixed(k + line));
    }
}

/// The agreement that ends last so far: the lines from `start` to before `end`.
#[derive(Default)]
struct Reach {
    start: usize,
    end: usize,
}

impl Reach {
    fn extend(
        &mut self,
        k: usize,
        own: &[usize],
        count: usize,
        equal: impl Fn(usize) -> bool,
    ) -> usize {
        let mut length = self.end.saturating_sub(k);
        if length > 0 && own[k - self.start] < length {
            return own[k - self.start];
        }
        while k + length < count && equal(length) {
            length += 1;
        }
        (self.start, self.end) = (k, k + length);
        length
    }
}

/// The first place where two unequal lines differ, found at the speed of `memcmp`.
pub(crate) fn first_difference<T: Eq>(a: &[T], b: &[T]) -> usize {
    const CHUNK: usize = 32;
    let chunks = a
        .as_chunks::<CHUNK>()
        .0
        .iter()
        .zip(b.as_chunks::<CHUNK>().0);
    let whole = CHUNK * chunks.take_while(|(a, b)| a == b).count();
    let rest = a[whole..].iter().zip(&b[whole..]);
    whole + rest.take_while(|(a, b)| a == b).count()
}
