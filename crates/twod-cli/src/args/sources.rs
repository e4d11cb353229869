//! The sources of patterns, in the order in which they were typed.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::ArgMatches;

use super::values::Size;
use crate::files::is_standard_stream;
use crate::names::Name;

#[derive(Debug)]
pub(crate) enum Source {
    /// A file or a folder.
    Path(PathBuf),
    Dictionary(PathBuf),
    Sheet(PathBuf, Tiling),
}

/// Where a sheet's tiles lie.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    pub(crate) tile: Size,
    pub(crate) margin: usize,
    pub(crate) spacing: usize,
}

impl Source {
    /// The sources among a subcommand's arguments.
    pub(crate) fn all(matches: &ArgMatches) -> Result<Vec<Self>> {
        let mut sources = sheets(matches)?;
        sources.extend(placed(matches, "patterns").map(|(at, path)| (at, Self::Path(path))));
        sources
            .extend(placed(matches, "dictionaries").map(|(at, path)| (at, Self::Dictionary(path))));
        ensure!(
            !sources
                .iter()
                .any(|source| is_standard_stream(source.1.path())),
            "standard input (-) can be searched, but cannot give patterns"
        );
        sources.sort_by_key(|source| source.0);
        Ok(sources.into_iter().map(|source| source.1).collect())
    }

    fn path(&self) -> &Path {
        let (Self::Path(path) | Self::Dictionary(path) | Self::Sheet(path, _)) = self;
        path
    }
}

/// The values of an argument with their places on the command line; none if the subcommand lacks it.
fn placed<'m, T: Clone + Send + Sync + 'static>(
    matches: &'m ArgMatches,
    id: &str,
) -> impl Iterator<Item = (usize, T)> + use<'m, T> {
    let values = matches.try_get_many::<T>(id).ok().flatten();
    values
        .and_then(|values| Some(matches.indices_of(id)?.zip(values.cloned())))
        .into_iter()
        .flatten()
}

/// A sheet takes the tiling options between it and the next sheet, or if there are none, the next
/// sheet's. A lone sheet takes them from anywhere.
fn sheets(matches: &ArgMatches) -> Result<Vec<(usize, Source)>> {
    let sheets: Vec<(usize, PathBuf)> = placed(matches, "sheet").collect();
    let mut tiles: Vec<_> = placed(matches, "tile").collect();
    let mut margins: Vec<_> = placed(matches, "margin").collect();
    let mut spacings: Vec<_> = placed(matches, "spacing").collect();
    let (mut sources, mut following) = (Vec::new(), None);
    for (at, path) in sheets.iter().rev() {
        let from = if sheets.len() == 1 { 0 } else { *at };
        let tile = take_from(&mut tiles, from, "tile", path)?;
        let margin = take_from(&mut margins, from, "margin", path)?;
        let spacing = take_from(&mut spacings, from, "spacing", path)?;
        let tiling = match (tile, margin.or(spacing), following) {
            (Some(tile), ..) => Tiling {
                tile,
                margin: margin.unwrap_or(0),
                spacing: spacing.unwrap_or(0),
            },
            (None, None, Some(following)) => following,
            _ => bail!("--sheet {} needs a --tile WxH after it", Name::of(path)),
        };
        following = Some(tiling);
        sources.push((*at, Source::Sheet(path.clone(), tiling)));
    }
    ensure!(
        tiles.is_empty() && margins.is_empty() && spacings.is_empty(),
        "--tile, --margin and --spacing must follow the --sheet that they describe"
    );
    Ok(sources)
}

/// Removes the one value, if any, that stands at place `from` or later.
fn take_from<T>(
    values: &mut Vec<(usize, T)>,
    from: usize,
    option: &str,
    sheet: &Path,
) -> Result<Option<T>> {
    let mut taken = values.split_off(values.partition_point(|value| value.0 < from));
    ensure!(
        taken.len() <= 1,
        "--{option} is given twice for --sheet {}",
        Name::of(sheet)
    );
    Ok(taken.pop().map(|value| value.1))
}
