//! Clocks and the counting allocator.

use std::hint::black_box;
use std::time::Instant;

use anyhow::Result;

/// The result of `work`, and the seconds that it took.
pub(crate) fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    let start = Instant::now();
    let result = black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// As [`timed`], but on Linux it counts only the time for which this thread ran. A maximum over many
/// short calls then shows their work, and not the machine's other load.
pub(crate) fn thread_timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    #[cfg(target_os = "linux")]
    {
        use rustix::time::{ClockId, clock_gettime};
        let start = clock_gettime(ClockId::ThreadCPUTime);
        let result = black_box(work());
        let taken = clock_gettime(ClockId::ThreadCPUTime) - start;
        (result, taken.tv_sec as f64 + taken.tv_nsec as f64 / 1e9)
    }
    #[cfg(not(target_os = "linux"))]
    timed(work)
}

/// The median time of `first` and up to four more runs of `work`, as many as fit in `budget` seconds.
pub(crate) fn settled_time<R>(first: f64, budget: f64, mut work: impl FnMut() -> R) -> f64 {
    let mut times = vec![first];
    while times.len() < 5 && times.iter().sum::<f64>() + first <= budget {
        times.push(timed(&mut work).1);
    }
    median(&times)
}

/// The last result of up to `rounds` runs of `work`, and their median time. No run starts after three seconds.
pub(crate) fn median_time<R>(rounds: u32, mut work: impl FnMut() -> Result<R>) -> Result<(R, f64)> {
    let mut times = Vec::new();
    loop {
        let (result, seconds) = timed(&mut work);
        let result = result?;
        times.push(seconds);
        if times.len() >= rounds as usize || times.iter().sum::<f64>() > 3.0 {
            return Ok((result, median(&times)));
        }
    }
}

/// The smallest sample that at least `share` of them do not pass.
pub(crate) fn percentile(samples: &[f64], share: f64) -> f64 {
    let mut sorted = samples.to_vec();
    sorted.sort_by(f64::total_cmp);
    let rank = (share * sorted.len() as f64).ceil() as usize;
    sorted[rank.max(1) - 1]
}

pub(crate) fn median(samples: &[f64]) -> f64 {
    percentile(samples, 0.5)
}

pub(crate) fn mean(samples: &[f64]) -> f64 {
    samples.iter().sum::<f64>() / samples.len() as f64
}

/// What some work did to the heap of its thread, in bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Heap {
    /// Still held at the end, by the result for one.
    pub(crate) kept: f64,
    /// The most held at once. A growing vector counts its old and its new buffer.
    pub(crate) peak: f64,
}

/// The result of `work`, and its use of the heap.
pub(crate) fn weighed<R>(work: impl FnOnce() -> R) -> (R, Heap) {
    let mut result = None;
    let counts = allocation_counter::measure(|| result = Some(black_box(work())));
    let heap = Heap {
        kept: counts.bytes_current as f64,
        peak: counts.bytes_max as f64,
    };
    (result.expect("the work has run"), heap)
}

/// The processor, as far as the system tells.
pub(crate) fn machine() -> String {
    let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = details.lines().find(|line| line.starts_with("model name"));
    let model = model.and_then(|line| line.split_once(':'));
    let model = model.map_or("an unnamed processor", |(_, name)| name.trim());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let (arch, os) = (std::env::consts::ARCH, std::env::consts::OS);
    format!("{model}, {cores} cores, {arch} {os}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_samples() {
        let samples: Vec<f64> = (1..=200).rev().map(f64::from).collect();
        let found = [0.0, 0.5, 0.99, 1.0].map(|share| percentile(&samples, share));
        assert_eq!(found, [1.0, 100.0, 198.0, 200.0]);
    }

    #[test]
    fn kept_and_peak_heap_are_told_apart() {
        let (_, heap) = weighed(|| black_box(vec![0u8; 1000])[..10].to_vec());
        assert_eq!((heap.kept, heap.peak), (10.0, 1010.0));
    }
}
