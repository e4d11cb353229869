//! Reading the patterns that a command names.

use anyhow::Result;
use clap::ArgMatches;
use twod_image::{Builder, ImageDictionary};

use crate::args::{ReadArgs, sources};
use crate::progress::Progress;

/// A builder that holds the patterns of all the sources among `matches`.
pub(crate) fn read(
    matches: &ArgMatches,
    reading: &ReadArgs,
    progress: &Progress,
) -> Result<Builder> {
    let builder = ImageDictionary::builder()
        .memory_limit(reading.memory.limit())
        .read_options(reading.options());
    Ok(builder.sources(&sources(matches)?, progress)?)
}
