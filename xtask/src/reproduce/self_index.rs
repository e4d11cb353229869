//! The self-index's size beside the text's entropy, and τ against the space dial.

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use csa_index::Index;
use fastrand::Rng;
use fm_index::{FMIndexWithLocate, Text};
use lzma_rust2::{XzOptions, XzWriter};

use super::Scale;
use super::figure::{Findings, Panel, Series};
use crate::check::Basis::{Counted, Timed};
use crate::check::{Bound, Check};
use crate::measure::weighed;
use crate::project;

const INDEX: &str = "csa-index";
const WITH_LCP: &str = "csa-index with LCP";
const FM_INDEX: &str = "fm-index";
const SAMPLE_RATE: usize = 32;
const BITS: &str = "bits a symbol";

pub(super) fn run(scale: Scale) -> Result<Findings> {
    let mut markov = Panel::new(
        Counted,
        "Markov source of order 2",
        "H2, bits a symbol",
        BITS,
    );
    for noise in [0.02, 0.06, 0.2, 0.5, 1.0] {
        let text = markov_text(scale.pick(1 << 18, 1 << 22), noise);
        add_sizes(&mut markov, entropy(&text, 2), &text)?;
    }
    let mut source = Vec::new();
    append_rust_files(&project::root().join("crates"), &mut source)?;
    let mut code = Panel::new(Counted, "This project's source code", "symbols", BITS);
    for share in [100, 20, 4, 1] {
        let text = &source[..source.len() / share];
        add_sizes(&mut code, text.len() as f64, text)?;
    }
    let [size, steps, time] = dial(scale, &source)?;

    let over_entropy = markov
        .line(INDEX)
        .points
        .iter()
        .map(|&(entropy, bits)| bits - entropy);
    let first = |name| markov.line(name).values().next().unwrap_or(f64::NAN);
    let last = |name| code.line(name).values().last().unwrap_or(f64::NAN);
    let at_most = |what: &str, figure, most| Check::new(Counted, what, figure, Bound::AtMost(most));
    let checks = vec![
        at_most(
            "Markov source: most bits a symbol above H2",
            over_entropy.fold(f64::NAN, f64::max),
            4.0,
        ),
        at_most(
            "Markov source of least entropy: size over H0",
            first(INDEX) / first("H0"),
            1.0,
        ),
        at_most(
            "Source code: size over fm-index's",
            last(INDEX) / last(FM_INDEX),
            0.5,
        ),
        size.check_each("exponent of bits a symbol", Series::exponent, -0.05),
        steps.check_each("exponent of steps", Series::exponent, 1.15),
        time.check_each("exponent of τ", Series::exponent, 1.5),
    ];
    Ok(Findings {
        panels: vec![markov, code, size, steps, time],
        columns: 3,
        checks,
    })
}

/// The index of `text`, and its bits a symbol by the counting allocator.
fn indexed(text: &[u8], sample_rate: usize, keeps_lcp: bool) -> Result<(Index<u8>, f64)> {
    let (index, heap) = weighed(|| {
        Index::<u8>::builder()
            .sample_rate(sample_rate)
            .lcp(keeps_lcp)
            .build(text)
    });
    Ok((index?, 8.0 * heap.kept / text.len() as f64))
}

fn add_sizes(panel: &mut Panel, x: f64, text: &[u8]) -> Result<()> {
    let (index, bits) = indexed(text, SAMPLE_RATE, false)?;
    ensure!(
        index.extract(..)? == text,
        "the index does not give its text back"
    );
    panel.add(INDEX, x, bits);
    panel.add(WITH_LCP, x, indexed(text, SAMPLE_RATE, true)?.1);

    // fm-index wants a 0 at the end, and takes fewer bits if it is told the largest symbol.
    let largest = text.iter().copied().max().unwrap_or(0);
    let ended = Text::with_max_character([text, &[0]].concat(), largest);
    let (peer, heap) = weighed(|| FMIndexWithLocate::new(&ended, SAMPLE_RATE.ilog2() as usize));
    peer?;
    panel.add_reference(FM_INDEX, x, 8.0 * heap.kept / text.len() as f64);

    let mut xz = XzWriter::new(Vec::new(), XzOptions::with_preset(6))?;
    xz.write_all(text)?;
    panel.add_reference("xz", x, 8.0 * xz.finish()?.len() as f64 / text.len() as f64);
    for order in 0..=3 {
        panel.add_reference(&format!("H{order}"), x, entropy(text, order));
    }
    Ok(())
}

/// Size, and the steps and time of reading one symbol anywhere, at each sample rate.
fn dial(scale: Scale, text: &[u8]) -> Result<[Panel; 3]> {
    let panel = |basis, title, y_label| Panel::new(basis, title, "sample rate", y_label);
    let mut size = panel(Counted, "The dial and space", BITS);
    let mut steps = panel(Counted, "The dial and τ, counted", "steps an access");
    let mut time = panel(Timed, "The dial and τ, timed", "ns an access");
    let mut rng = Rng::with_seed(0);
    let places: Vec<usize> = (0..2000).map(|_| rng.usize(..text.len())).collect();
    for rate in [4, 8, 16, 32, 64, 128, 256, 512] {
        let (index, bits) = indexed(text, rate, false)?;
        let (is_right, nanoseconds) = scale.time(|| {
            places
                .iter()
                .all(|&place| index.get(place) == Some(text[place]))
        });
        ensure!(
            is_right,
            "the index gives a wrong symbol at sample rate {rate}"
        );
        let all_steps: usize = places.iter().map(|&place| index.steps_to_get(place)).sum();
        size.add(INDEX, rate as f64, bits);
        size.add(WITH_LCP, rate as f64, indexed(text, rate, true)?.1);
        steps.add(INDEX, rate as f64, all_steps as f64 / places.len() as f64);
        time.add(INDEX, rate as f64, nanoseconds / places.len() as f64);
    }
    Ok([size, steps, time])
}

/// Letters from 1 to 31. Each is random with probability `noise`, and otherwise follows from the two
/// before it by a Latin square, so H0 and H1 stay near 5 bits however low H2 is.
fn markov_text(len: usize, noise: f64) -> Vec<u8> {
    const LETTERS: u8 = 31;
    let mut rng = Rng::with_seed(0);
    let mut shuffled: Vec<u8> = (1..=LETTERS).collect();
    rng.shuffle(&mut shuffled);
    let mut text = vec![1, 1];
    for end in 2..len {
        let usual = shuffled[usize::from((text[end - 2] + text[end - 1]) % LETTERS)];
        text.push(if rng.f64() < noise {
            rng.u8(1..=LETTERS)
        } else {
            usual
        });
    }
    text
}

/// The empirical entropy of a symbol, in bits, given the `order` symbols before it.
fn entropy(text: &[u8], order: usize) -> f64 {
    let mut grams: HashMap<&[u8], f64> = HashMap::new();
    for gram in text.windows(order + 1) {
        *grams.entry(gram).or_default() += 1.0;
    }
    let mut contexts: HashMap<&[u8], f64> = HashMap::new();
    for (gram, count) in &grams {
        *contexts.entry(&gram[..order]).or_default() += count;
    }
    let bits = grams
        .iter()
        .map(|(gram, count)| count * (contexts[&gram[..order]] / count).log2());
    bits.sum::<f64>() / text.len() as f64
}

/// Appends the `.rs` files under `folder`, in name order.
fn append_rust_files(folder: &Path, text: &mut Vec<u8>) -> Result<()> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .with_context(|| format!("cannot read {}", folder.display()))?;
    paths.sort();
    for path in paths {
        if path.is_dir() {
            append_rust_files(&path, text)?;
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            text.extend(project::read(&path)?.bytes());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entropy_falls_at_the_order_that_explains_the_text() {
        let text = b"aabb".repeat(1000);
        let hundredths = [0, 1, 2].map(|order| (100.0 * entropy(&text, order)).round());
        assert_eq!(hundredths, [100.0, 100.0, 0.0]);
    }
}
