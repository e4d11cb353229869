//! Size and query speed beside `fm-index`, at the same locate sampling.
//!
//! The texts are skewed bytes, and either the file that `CSA_TEXT` names or the Rust sources of
//! this crate and its neighbours. `fm-index` is told the largest byte, which makes it smallest.

use std::hint::black_box;
use std::path::Path;
use std::time::Duration;
use std::{env, fs, io, process};

use criterion::{Criterion, Throughput};
use csa_index::Index;
use fastrand::Rng;
use fm_index::{FMIndexWithLocate, MatchWithLocate, Search, SearchIndex, Text};

const SAMPLE_LEVEL: usize = 5;
const QUERIES: usize = 2000;
const PATTERN_LEN: usize = 16;
const RECORD_LEN: usize = 32;
/// The most occurrences of one pattern that are located.
const LOCATED: usize = 4;

fn append_sources(folder: &Path, text: &mut Vec<u8>) -> io::Result<()> {
    let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
    let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    for path in paths {
        if path.is_dir() && !path.ends_with("target") {
            append_sources(&path, text)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            text.extend(fs::read(path)?);
        }
    }
    Ok(())
}

fn real_text() -> Result<(&'static str, Vec<u8>), String> {
    let (name, path, read) = if let Some(path) = env::var_os("CSA_TEXT") {
        ("file", path.clone().into(), fs::read(path))
    } else {
        let (folder, mut text) = (Path::new(env!("CARGO_MANIFEST_DIR")).join(".."), Vec::new());
        let read = append_sources(&folder, &mut text).map(|()| text);
        ("source", folder, read)
    };
    let mut text = read.map_err(|error| format!("{}: {error}", path.display()))?;
    // `fm-index` reserves 0.
    text.retain(|&byte| byte != 0);
    if text.len() <= 2 * RECORD_LEN {
        return Err(format!(
            "{}: the text needs over {} bytes",
            path.display(),
            2 * RECORD_LEN
        ));
    }
    Ok((name, text))
}

/// Independent bytes, each half as likely as the one before: 2 bits of entropy.
fn skewed_bytes(rng: &mut Rng) -> Vec<u8> {
    let mut bytes: Vec<u8> = (1..=u8::MAX).collect();
    rng.shuffle(&mut bytes);
    (0..1 << 22)
        .map(|_| bytes[rng.u64(..).trailing_zeros() as usize])
        .collect()
}

fn build_peer(text: &[u8]) -> FMIndexWithLocate<u8> {
    let largest = text.iter().copied().max().unwrap_or(1);
    let ended = Text::with_max_character([text, &[0]].concat(), largest);
    FMIndexWithLocate::new(&ended, SAMPLE_LEVEL).expect("the text has one 0, at its end")
}

fn build(text: &[u8], lcp: bool) -> Index<u8> {
    let builder = Index::builder().sample_rate(1 << SAMPLE_LEVEL).lcp(lcp);
    builder.build(text).expect("the text is within the limit")
}

fn compare(criterion: &mut Criterion, name: &str, text: &[u8], rng: &mut Rng) {
    let (index, with_lcp, peer) = (build(text, false), build(text, true), build_peer(text));
    let bits = |bytes: usize| 8.0 * bytes as f64 / text.len() as f64;
    let (own, other) = (bits(index.heap_bytes()), bits(peer.heap_size()));
    println!(
        "{name}, {} bytes, bits a symbol: csa-index {own:.2}, fm-index {other:.2}, ratio {:.3}; \
         {:.2} with LCP support\n",
        text.len(),
        own / other,
        bits(with_lcp.heap_bytes())
    );

    let starts: Vec<usize> = (0..QUERIES)
        .map(|_| rng.usize(..text.len() - RECORD_LEN))
        .collect();
    let patterns = || {
        starts
            .iter()
            .map(|&start| &text[start..start + PATTERN_LEN])
    };
    let counts = || patterns().map(|pattern| index.count(pattern));
    let peer_counts = || patterns().map(|pattern| peer.search(pattern).count());
    assert!(counts().eq(peer_counts()));
    let located: usize = counts().map(|count| count.min(LOCATED)).sum();
    let query: Vec<u8> = patterns().flatten().copied().collect();

    let mut group = criterion.benchmark_group(name);
    let mut bench = |name: &str, elements: usize, run: &dyn Fn() -> usize| {
        group.throughput(Throughput::Elements(elements as u64));
        group.bench_function(name, |bencher| bencher.iter(run));
    };
    bench("count/csa-index", query.len(), &|| counts().sum());
    bench("count/fm-index", query.len(), &|| peer_counts().sum());
    bench("locate/csa-index", located, &|| {
        patterns()
            .flat_map(|pattern| index.locate(pattern).take(LOCATED))
            .sum()
    });
    bench("locate/fm-index", located, &|| {
        let positions = |pattern: &[u8]| -> usize {
            let found = peer.search(pattern);
            found
                .iter_matches()
                .take(LOCATED)
                .map(|found| found.locate())
                .sum()
        };
        patterns().map(positions).sum()
    });
    bench("extract", QUERIES * RECORD_LEN, &|| {
        let records = starts.iter().map(|start| start / RECORD_LEN * RECORD_LEN);
        let symbols = records.flat_map(|start| index.symbols(start..start + RECORD_LEN).unwrap());
        symbols.map(usize::from).sum()
    });
    bench("lcp", QUERIES - 1, &|| {
        starts
            .windows(2)
            .map(|pair| with_lcp.lcp(pair[0], pair[1]).unwrap())
            .sum()
    });
    bench("matching-statistics", query.len(), &|| {
        with_lcp.matching_statistics(&query).iter().sum()
    });
    bench("build/csa-index", text.len(), &|| {
        black_box(build(text, false)).len()
    });
    bench("build/fm-index", text.len(), &|| {
        black_box(build_peer(text)).len()
    });
    group.finish();
}

fn main() {
    let (name, text) = real_text().unwrap_or_else(|error| {
        eprintln!("{error}");
        process::exit(2)
    });
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    let rng = &mut Rng::with_seed(0);
    compare(&mut criterion, name, &text, rng);
    compare(&mut criterion, "skewed", &skewed_bytes(rng), rng);
    criterion.final_summary();
}
