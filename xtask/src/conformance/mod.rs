//! `cargo xtask conformance`: every page of the public samples against other decoders' results.
//!
//! The data folder's `pixels.tsv` has the first page of most files, in 8 bits. `references.tsv`,
//! which `references.py` writes, has every other page, in 16. A page in both must satisfy both.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use twod_grid::RowSource;
use twod_io::{Alpha, ErrorKind, Format, Kind, Page, Reader};

const REFERENCES: &str = include_str!("references.tsv");
const SAMPLE_FOLDERS: [&str; 3] = ["fax", "formats", "pngsuite"];
/// `pixels.tsv` has this file opaque, since its decoders miss the `tRNS` of a 4-bit grey image. That
/// row checks the colours, and one in `references.tsv` the transparency.
const LISTED_WITHOUT_ALPHA: &str = "pngsuite/tbbn0g04.png";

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

/// The summary of each page that a table lists, by file and page number.
type Table = BTreeMap<PathBuf, BTreeMap<usize, Summary>>;

pub(crate) fn run(args: &Args) -> Result<()> {
    let list = args.data.join("pixels.tsv");
    let pixels = fs::read_to_string(&list).with_context(|| list.display().to_string())?;
    let listed = parse(&pixels, &args.data).context("pixels.tsv")?;
    let others = parse(REFERENCES, &args.data).context("references.tsv")?;
    let mut files: BTreeSet<PathBuf> = listed.keys().chain(others.keys()).cloned().collect();
    for folder in SAMPLE_FOLDERS {
        add_samples(&args.data.join(folder), &mut files)?;
    }

    let (mut refused, mut failed) = (0, 0);
    for path in &files {
        let Err(error) = check(path, &listed, &others) else {
            continue;
        };
        let lacks_feature = error
            .downcast_ref()
            .is_some_and(|error: &twod_io::Error| error.kind() == ErrorKind::Unsupported);
        // What pixels.tsv lists must be read, and so must every PNG.
        let may_refuse =
            Format::from_extension(path) != Some(Format::Png) && !listed.contains_key(path);
        if lacks_feature && may_refuse {
            println!("refused  {error}");
            refused += 1;
        } else {
            println!("FAILED   {}: {error}", path.display());
            failed += 1;
        }
    }
    let pages = |table: &Table| table.values().map(BTreeMap::len).sum::<usize>();
    println!(
        "{} files with {} pages in pixels.tsv and {} in references.tsv: {} read correctly, \
         {refused} refused, {failed} failed",
        files.len(),
        pages(&listed),
        pages(&others),
        files.len() - refused - failed
    );
    ensure!(failed == 0, "{failed} files do not conform");
    Ok(())
}

/// A table without a page column lists first pages.
fn parse(text: &str, data: &Path) -> Result<Table> {
    let mut table = Table::new();
    for line in text.lines().skip(1) {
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
        let pages = table.entry(data.join(file)).or_default();
        pages.insert(page.parse()?, summary);
    }
    ensure!(!table.is_empty(), "it lists no file");
    Ok(table)
}

/// Adds the samples that neither table lists, so that none passes unchecked.
fn add_samples(folder: &Path, files: &mut BTreeSet<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let path = entry?.path();
        if path.is_dir() {
            add_samples(&path, files)?;
        } else if Format::from_extension(&path).is_some() {
            files.insert(path);
        }
    }
    Ok(())
}

/// Reads the file once for each table, and requires the tables to have exactly its pages.
fn check(path: &Path, listed: &Table, others: &Table) -> Result<()> {
    let listed_alpha = match path.ends_with(LISTED_WITHOUT_ALPHA) {
        true => Alpha::Ignore,
        false => Alpha::Exact,
    };
    let (mut read, mut known) = (BTreeSet::new(), BTreeSet::new());
    for (table, kind, alpha) in [
        (listed, Kind::Rgba8, listed_alpha),
        (others, Kind::Rgba16, Alpha::Exact),
    ] {
        let expected = table.get(path);
        known.extend(expected.into_iter().flat_map(BTreeMap::keys).copied());
        let mut reader = Reader::open(path)?;
        while let Some(page) = reader.next_page()? {
            let number = page.number();
            read.insert(number);
            if let Some(wanted) = expected.and_then(|pages| pages.get(&number)) {
                let found = summarise(page.with_alpha(alpha), kind)?;
                ensure!(
                    found == *wanted,
                    "page {number} is {found:?}, not {wanted:?}"
                );
            }
        }
    }
    ensure!(
        read == known,
        "it gave pages {read:?}, but the tables have {known:?}"
    );
    Ok(())
}

fn summarise(page: Page<'_>, kind: Kind) -> Result<Summary> {
    let (width, height) = (page.width(), page.height());
    let page = page.convert(kind)?;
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
