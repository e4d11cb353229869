//! `cargo xtask conformance`: every page of the public samples against other decoders' results.
//!
//! The data folder's `pixels.tsv` has the first page of most files, in 8 bits. `references.tsv`,
//! which `references.py` writes, has every other page, in 16.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use twod_grid::RowSource;
use twod_io::{Alpha, ErrorKind, Format, Kind, Page, Reader};

const REFERENCES: &str = include_str!("references.tsv");
const SAMPLE_FOLDERS: [&str; 3] = ["fax", "formats", "pngsuite"];

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The folder of public data, which holds pixels.tsv.
    data: PathBuf,
}

/// The SHA-256 of a page's RGBA samples, high byte first, with fully transparent pixels as 0.
#[derive(Debug, PartialEq, Eq)]
struct Summary {
    width: usize,
    height: usize,
    sha256: String,
}

/// The kind in which each page of a file is summarised, and the summary, by page number.
type Expected = BTreeMap<usize, (Kind, Summary)>;

pub(crate) fn run(args: &Args) -> Result<()> {
    let list = args.data.join("pixels.tsv");
    let pixels = fs::read_to_string(&list).with_context(|| list.display().to_string())?;
    let mut files = BTreeMap::new();
    let listed = add_rows(&pixels, Kind::Rgba8, &args.data, &mut files).context("pixels.tsv")?;
    let others =
        add_rows(REFERENCES, Kind::Rgba16, &args.data, &mut files).context("references.tsv")?;
    for folder in SAMPLE_FOLDERS {
        add_samples(&args.data.join(folder), &mut files)?;
    }

    let (mut refused, mut failed) = (0, 0);
    for (path, expected) in &files {
        let Err(error) = check(path, expected) else {
            continue;
        };
        let lacks_feature = error
            .downcast_ref()
            .is_some_and(|error: &twod_io::Error| error.kind() == ErrorKind::Unsupported);
        // What pixels.tsv lists must be read, and so must every PNG.
        let may_refuse = Format::from_extension(path) != Some(Format::Png)
            && expected.values().all(|(kind, _)| *kind != Kind::Rgba8);
        if lacks_feature && may_refuse {
            println!("refused  {error}");
            refused += 1;
        } else {
            println!("FAILED   {}: {error}", path.display());
            failed += 1;
        }
    }
    println!(
        "{} files with {listed} pages in pixels.tsv and {others} in references.tsv: {} read \
         correctly, {refused} refused, {failed} failed",
        files.len(),
        files.len() - refused - failed
    );
    ensure!(failed == 0, "{failed} files do not conform");
    Ok(())
}

/// Returns the number of rows. A table without a page column lists first pages.
fn add_rows(
    table: &str,
    kind: Kind,
    data: &Path,
    files: &mut BTreeMap<PathBuf, Expected>,
) -> Result<usize> {
    let mut rows = 0;
    for line in table.lines().skip(1) {
        let (file, page, width, height, sha256) = match line.split('\t').collect::<Vec<_>>()[..] {
            [file, width, height, sha256] => (file, "0", width, height, sha256),
            [file, page, width, height, sha256] => (file, page, width, height, sha256),
            _ => bail!("{line:?} has neither four fields nor five"),
        };
        let summary = Summary {
            width: width.parse()?,
            height: height.parse()?,
            sha256: sha256.to_owned(),
        };
        files
            .entry(data.join(file))
            .or_default()
            .insert(page.parse()?, (kind, summary));
        rows += 1;
    }
    ensure!(rows > 0, "it lists no file");
    Ok(rows)
}

/// Adds the samples that neither table lists, so that none passes unchecked.
fn add_samples(folder: &Path, files: &mut BTreeMap<PathBuf, Expected>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let path = entry?.path();
        if path.is_dir() {
            add_samples(&path, files)?;
        } else if Format::from_extension(&path).is_some() {
            files.entry(path).or_default();
        }
    }
    Ok(())
}

fn check(path: &Path, expected: &Expected) -> Result<()> {
    let mut reader = Reader::open(path)?;
    let mut pages = 0;
    while let Some(page) = reader.next_page()? {
        let (kind, wanted) =
            (expected.get(&pages)).with_context(|| format!("page {pages} has no reference"))?;
        let found = summarise(page, *kind)?;
        ensure!(
            found == *wanted,
            "page {pages} is {found:?}, not {wanted:?}"
        );
        pages += 1;
    }
    ensure!(
        pages == expected.len(),
        "it gave {pages} pages of {}",
        expected.len()
    );
    Ok(())
}

fn summarise(page: Page<'_>, kind: Kind) -> Result<Summary> {
    let (width, height) = (page.width(), page.height());
    let page = page.with_alpha(Alpha::Exact).convert(kind)?;
    let mut hasher = Sha256::new();
    if kind == Kind::Rgba8 {
        let mut rows = page.into_rows::<u32>()?;
        while let Some(row) = rows.next_row()? {
            row.iter()
                .for_each(|pixel| hasher.update(pixel.to_le_bytes()));
        }
    } else {
        let mut rows = page.into_rows::<u64>()?;
        while let Some(row) = rows.next_row()? {
            let samples = row
                .iter()
                .flat_map(|pixel| [0, 16, 32, 48].map(|at| (pixel >> at) as u16));
            samples.for_each(|sample| hasher.update(sample.to_be_bytes()));
        }
    }
    let sha256 = hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    Ok(Summary {
        width,
        height,
        sha256,
    })
}
