//! TIFF and BigTIFF. It is read here because the `tiff` crate gives neither rows nor runs, and
//! lacks palettes, Group 3 and reversed fill order.

mod chunks;
mod codecs;
mod colour;
mod directory;
#[cfg(feature = "fax")]
mod fax;
mod image;
mod predictor;
mod rows;
mod stream;
mod ycbcr;

use std::collections::HashSet;

use self::colour::Model;
use self::directory::{Directory, File, Tag};
use self::image::{Compression, Image};
use super::Pages;
use super::signature::next_image;
use crate::error::{Error, Result};
use crate::format::Format;
use crate::input::Input;
use crate::options::MemoryLimit;
use crate::page::{Facts, Page};
use crate::warning::ReadWarning;

/// The bits of `NewSubfileType` that mark a thumbnail or a mask.
const NOT_A_PAGE: u64 = 0b101;

struct Tiff {
    file: File,
    /// The next page, read ahead to know whether there are several. Its error waits its turn.
    ahead: Result<Option<Directory>>,
    visited: HashSet<u64>,
    /// The offset after all that the pages so far are made of.
    end: u64,
    /// The offset of an image that was joined to this file, once the last page has been given.
    joined: Option<u64>,
}

pub(super) fn open(input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    let (mut file, first) = File::open(input, memory)?;
    let directory = file.directory(first)?;
    if is_unlisted_stack(&mut file, &directory)? {
        return Err(Error::unsupported(
            "an ImageJ stack that lists only its first page",
        ));
    }
    Ok(Box::new(Tiff {
        ahead: Ok(Some(directory)),
        visited: HashSet::from([first]),
        end: 0,
        joined: None,
        file,
    }))
}

/// ImageJ gives a stack past 4 GB one directory, and counts its pages only in the description. A
/// page cut from a stack by another program may keep that description, so the file must also be
/// long enough for a second page.
fn is_unlisted_stack(file: &mut File, tags: &Directory) -> Result<bool> {
    // A damaged description harms no pixel.
    let description = file.blob(tags, Tag::ImageDescription).unwrap_or_default();
    let mut lines = description.split(|&byte| byte == b'\n');
    let counts_pages = description.starts_with(b"ImageJ=")
        && lines.any(|line| line.starts_with(b"images=") && line != b"images=1");
    if tags.next != 0 || !counts_pages {
        return Ok(false);
    }
    let first = Image::describe(file, tags)?.chunks;
    let data_len = file.len - first.at(0, 0, 0).offset;
    Ok(data_len / 2 >= first.total_bytes())
}

/// The Python package tifffile can write a stack in the same way, and says so in the description.
fn is_truncated_stack(file: &mut File, tags: &Directory, image: &Image) -> bool {
    let has_room = file.len - image.chunks.end() >= image.chunks.total_bytes();
    let description = file.blob(tags, Tag::ImageDescription).unwrap_or_default();
    has_room && memchr::memmem::find(description, b"\"truncated\": true").is_some()
}

impl Tiff {
    /// Looks for an image after the file's own data. A JPEG there may be a thumbnail, and is left.
    fn find_joined_image(&mut self, facts: &mut Facts) -> Result<()> {
        self.file.input.seek_to(self.end)?;
        match next_image(&mut self.file.input)? {
            Some(Format::Jpeg) => facts.warnings.push(ReadWarning::UnreadPages),
            Some(_) => {
                (self.joined, facts.one_of_several) = (Some(self.file.input.position()), true)
            }
            None => {}
        }
        Ok(())
    }

    fn page_from(&mut self, mut offset: u64) -> Result<Option<Directory>> {
        while offset != 0 {
            if !self.visited.insert(offset) {
                return Err(Error::malformed("the list of pages loops"));
            }
            let directory = self.file.directory(offset)?;
            if self
                .file
                .number(&directory, Tag::NewSubfileType)?
                .unwrap_or(0)
                & NOT_A_PAGE
                == 0
            {
                return Ok(Some(directory));
            }
            offset = directory.next;
        }
        Ok(None)
    }
}

impl Pages for Tiff {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        let Some(directory) = std::mem::replace(&mut self.ahead, Ok(None))? else {
            return Ok(None);
        };
        self.ahead = self.page_from(directory.next);
        let image = Image::describe(&mut self.file, &directory)?;
        let mut facts = Facts {
            transparent: image.colour.has_alpha,
            lossy: image.compression == Compression::Jpeg
                || matches!(image.colour.model, Model::YCbCr(_)),
            profile: image.profile,
            orientation: image.orientation,
            one_of_several: !matches!(self.ahead, Ok(None)),
            ..Facts::new(image.colour.kind(), image.size)
        };
        if image.colour.channels < image.samples {
            facts.warnings.push(ReadWarning::UnreadSamples);
        }
        self.end = self.end.max(directory.end).max(image.chunks.end());
        if is_truncated_stack(&mut self.file, &directory, &image) {
            facts.warnings.push(ReadWarning::UnreadPages);
        } else if !facts.one_of_several {
            self.find_joined_image(&mut facts)?;
        }
        Ok(Some(match image.compression {
            #[cfg(feature = "fax")]
            Compression::Fax(coding) => {
                facts.with_stored(fax::read(&mut self.file, &image, coding)?)
            }
            #[cfg(not(feature = "fax"))]
            Compression::Fax(_) => return Err(Error::left_out("fax TIFF")),
            _ => facts.with_rows(rows::TiffRows::new(&mut self.file, image)?),
        }))
    }

    fn is_done(&mut self) -> Result<bool> {
        if let Some(offset) = self.joined {
            self.file.input.seek_to(offset)?;
        }
        Ok(matches!(self.ahead, Ok(None)))
    }

    fn take_rest(&mut self) -> Option<Input> {
        self.joined.take().map(|_| self.file.input.take_all())
    }
}
