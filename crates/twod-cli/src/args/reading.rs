//! The options that say how files are read.

use clap::Args;
use twod_io::{DecimalMark, Labels, Options, TextFormat};

use super::{Choice, MemoryArgs};

#[derive(Debug, Args)]
pub(crate) struct ReadArgs {
    /// How to read files that are text [default: by content and extension]
    #[arg(long, value_name = "FORMAT", value_parser = TextFormat::parser())]
    text_format: Option<TextFormat>,
    /// Drop a table's first row or column if it counts 0, 1, 2, ... or holds names
    #[arg(long, value_name = "WHERE", value_parser = Labels::parser())]
    labels: Option<Labels>,
    /// The decimal mark of tables, which may then hold fractions
    #[arg(long, value_name = "MARK", value_parser = DecimalMark::parser())]
    decimal: Option<DecimalMark>,
    /// Read a table's empty cells as this number
    #[arg(long, value_name = "NUMBER", allow_negative_numbers = true)]
    empty_cell: Option<i64>,
    /// Keep pixels in their stored order, whatever their Exif or TIFF orientation
    #[arg(long)]
    stored_orientation: bool,
    #[command(flatten)]
    pub(crate) memory: MemoryArgs,
}

impl ReadArgs {
    pub(crate) fn options(&self) -> Options {
        let options = (self.memory.options()).stored_orientation(self.stored_orientation);
        let options = (self.text_format).map_or(options, |format| options.text_format(format));
        let options = (self.labels).map_or(options, |labels| options.labels(labels));
        let options = (self.decimal).map_or(options, |mark| options.decimal_mark(mark));
        (self.empty_cell).map_or(options, |number| options.empty_cell(number))
    }
}

impl Choice for TextFormat {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Text, "text", "One character a cell"),
        (
            Self::Csv,
            "csv",
            "Numbers between commas, semicolons, tabs or blanks",
        ),
    ];
}

impl Choice for Labels {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::None, "none", "Both are cells"),
        (Self::Row, "row", "The first row is a header"),
        (Self::Column, "column", "The first column is an index"),
        (Self::Both, "both", "Both are labels"),
    ];
}

impl Choice for DecimalMark {
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Point, "point", "As in 1,234.5"),
        (Self::Comma, "comma", "As in 1.234,5"),
    ];
}
