//! The sources of patterns, in the order in which they were typed.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::ArgMatches;

use twod_image::internal::Source;
use twod_image::{Name, Tiling};

use super::globs::expand;
use crate::files::is_standard_stream;

/// The sources among a subcommand's arguments.
pub(crate) fn sources(matches: &ArgMatches) -> Result<Vec<Source>> {
    let mut sources = sheets(matches)?;
    sources.extend(paths(matches, "patterns").map(|(at, path)| (at, Source::Path(path))));
    sources.extend(paths(matches, "dictionaries").map(|(at, path)| (at, Source::Dictionary(path))));
    sources.sort_by_key(|source| source.0);
    let sources: Vec<_> = sources.into_iter().map(|source| source.1).collect();
    for Source::Path(path) | Source::Dictionary(path) | Source::Sheet(path, _) in &sources {
        ensure!(
            !is_standard_stream(path),
            "standard input (-) can be searched, but cannot give patterns"
        );
    }
    Ok(sources)
}

/// The paths that an argument's values stand for, each with its value's place.
fn paths<'m>(
    matches: &'m ArgMatches,
    id: &str,
) -> impl Iterator<Item = (usize, PathBuf)> + use<'m> {
    placed::<PathBuf>(matches, id)
        .flat_map(|(at, path)| expand(&path).into_iter().map(move |path| (at, path)))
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
    let mut tiles: Vec<(usize, Tiling)> = placed(matches, "tile").collect();
    let mut margins: Vec<_> = placed(matches, "margin").collect();
    let mut spacings: Vec<_> = placed(matches, "spacing").collect();
    let (mut sources, mut following) = (Vec::new(), None);
    for (at, path) in sheets.iter().rev() {
        let from = if sheets.len() == 1 { 0 } else { *at };
        let tile = take_from(&mut tiles, from, "tile", path)?;
        let margin = take_from(&mut margins, from, "margin", path)?;
        let spacing = take_from(&mut spacings, from, "spacing", path)?;
        let tiling = match (tile, margin.or(spacing), following) {
            (Some(tile), ..) => tile
                .margin(margin.unwrap_or(0))
                .spacing(spacing.unwrap_or(0)),
            (None, None, Some(following)) => following,
            _ => bail!("--sheet {} needs a --tile WxH after it", Name::from(path)),
        };
        following = Some(tiling);
        sources.extend((expand(path).into_iter()).map(|path| (*at, Source::Sheet(path, tiling))));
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
        Name::from(sheet)
    );
    Ok(taken.pop().map(|value| value.1))
}
