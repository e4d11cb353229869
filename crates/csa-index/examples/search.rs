//! Indexes a file, drops its bytes, and shows a pattern's occurrences from the index alone.

use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

use csa_index::Index;

const SHOWN: usize = 10;
const CONTEXT: usize = 30;

fn search(path: &str, pattern: &[u8]) -> io::Result<()> {
    let index = Index::new(&std::fs::read(path)?).map_err(io::Error::other)?;
    let mut out = io::stdout().lock();
    writeln!(
        out,
        "{} bytes are held in {}",
        index.len(),
        index.heap_bytes()
    )?;
    for (part, bytes) in index.memory_usage().parts().filter(|part| part.1 > 0) {
        writeln!(out, "  {part:10}{bytes:>10}")?;
    }
    writeln!(out, "{} occurrences", index.count(pattern))?;
    for start in index.locate(pattern).take(SHOWN) {
        let end = index.len().min(start + pattern.len() + CONTEXT);
        let around = index
            .extract(start.saturating_sub(CONTEXT)..end)
            .map_err(io::Error::other)?;
        writeln!(out, "{start:>10}  {}", around.escape_ascii())?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, pattern] = &arguments[..] else {
        eprintln!("usage: search FILE PATTERN");
        return ExitCode::from(2);
    };
    match search(path, pattern.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            eprintln!("{path}: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
