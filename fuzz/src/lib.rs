//! What the fuzz targets share. Every input is a whole file, so the program can open a finding.

pub mod checksums;
pub mod dictionary;
pub mod gzip;
pub mod mutation;
pub mod reading;

/// The memory limit that the readers are given. It is small, so that passing it is quick.
pub const MEMORY_LIMIT: u64 = 4 << 20;
/// The limit, as much again for a vector that has just doubled, and the fixed buffers.
pub const HEAP_BOUND: u64 = 2 * MEMORY_LIMIT + (1 << 20);

/// The result of `work`.
///
/// # Panics
/// If it held more than `bound` bytes of heap. Without a sanitizer libFuzzer sees only resident
/// memory, and would miss a large allocation that is never touched.
pub fn within_heap<R>(bound: u64, work: impl FnOnce() -> R) -> R {
    let mut result = None;
    let peak = allocation_counter::measure(|| result = Some(work())).bytes_max;
    assert!(peak <= bound, "{peak} bytes were held, past {bound}");
    result.expect("the work has run")
}
