//! The options that say how files are read.

use clap::Args;
use twod_io::{Options, TextFormat};

use super::{Choice, MemoryArgs};

#[derive(Debug, Args)]
pub(crate) struct ReadArgs {
    /// How to read files that are text [default: by content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = TextFormat::parser())]
    text_format: Option<TextFormat>,
    #[command(flatten)]
    pub(crate) memory: MemoryArgs,
}

impl ReadArgs {
    pub(crate) fn options(&self) -> Options {
        let options = self.memory.options();
        self.text_format
            .map_or(options, |format| options.text_format(format))
    }
}

impl Choice for TextFormat {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Text, "text", "One character a cell"),
        (
            Self::Csv,
            "csv",
            "Integers between commas, semicolons or tabs",
        ),
    ];
}
