//! `twod compress` and `twod decompress`.

use anyhow::{Result, ensure};
use twod_image::Name;
use twod_image::internal::each_page;
use twod_io::{CompressedWriter, Storage};

use crate::args::{CompressArgs, DecompressArgs};
use crate::console::Console;
use crate::files::{format_of, open, refuse_overwriting, write_file, write_page};

pub(crate) fn compress(args: &CompressArgs, console: &Console) -> Result<()> {
    refuse_overwriting(&args.output, [args.input.as_path()])?;
    let mut reader = open(&args.reading.options(), &args.input)?;
    console.progress.start_waiting("compressing");
    write_file(&args.output, console, |out| {
        let mut writer = CompressedWriter::new(out, args.codec);
        each_page(&mut reader, &Name::from(&args.input), args.page, |page| {
            writer.write_page(page)?;
            anyhow::Ok(true)
        })?;
        writer.finish()?;
        Ok(())
    })
}

pub(crate) fn decompress(args: &DecompressArgs, console: &Console) -> Result<()> {
    refuse_overwriting(&args.output, [args.input.as_path()])?;
    let (name, output_format) = (Name::from(&args.input), format_of(&args.output)?);
    let mut reader = open(&args.memory.options(), &args.input)?;
    let format = reader.format();
    console.progress.start_waiting("decompressing");
    write_file(&args.output, console, |out| {
        each_page(&mut reader, &name, args.page, |page| {
            ensure!(
                page.storage() != Storage::Rows,
                "{name}: it is {format}, not a file from `twod compress`, a fax or a Life file"
            );
            ensure!(
                args.page.is_some() || !page.is_one_of_several(),
                "{name}: it has several pages, so choose one with --page"
            );
            write_page(page, output_format, out)?;
            Ok(true)
        })
    })
}
