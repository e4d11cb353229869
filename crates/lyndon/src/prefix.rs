//! Comparing two strings.

/// The length of the longest common prefix. O(that length), no heap.
///
/// It compares 16 symbols a step, which for integers is a few vector instructions.
///
/// ```
/// assert_eq!(lyndon::common_prefix(b"banana", b"bandana"), 3);
/// ```
#[inline]
pub fn common_prefix<S: Eq>(a: &[S], b: &[S]) -> usize {
    const CHUNK: usize = 16;
    let (chunks_a, chunks_b) = (a.as_chunks::<CHUNK>().0, b.as_chunks::<CHUNK>().0);
    let chunks = chunks_a.iter().zip(chunks_b);
    let whole = CHUNK * chunks.take_while(|(a, b)| a == b).count();
    let rest = a[whole..].iter().zip(&b[whole..]);
    whole + rest.take_while(|(a, b)| a == b).count()
}
