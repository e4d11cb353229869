//! The blocks of a GIF file, and the indices of its frames.

use twod_grid::Region;
use weezl::BitOrder;
use weezl::decode::Configuration;

use crate::error::{Error, Result};
use crate::input::{Input, require};
use crate::options::MemoryLimit;
use crate::profile::ColourProfile;
use crate::read::MAX_LZW_RATIO;
use crate::read::canvas::{Disposal, Frame};
use crate::read::framing::GIF_TRAILER_BEFORE_FRAME;
use crate::read::lzw::Lzw;
use crate::read::pixels::{Layout, Palette};

const EXTENSION: u8 = 0x21;
const IMAGE: u8 = 0x2c;
const TRAILER: u8 = 0x3b;
const GRAPHIC_CONTROL: u8 = 0xf9;
const APPLICATION: u8 = 0xff;

const HAS_COLOURS: u8 = 0x80;
const INTERLACED: u8 = 0x40;

pub(super) struct Blocks {
    input: Input,
    pub(super) screen: (usize, usize),
    pub(super) profile: Option<ColourProfile>,
    global_colours: Vec<u8>,
    /// The unread bytes of the current sub-block, or `None` outside a chain of them.
    left: Option<usize>,
    memory: MemoryLimit,
}

/// A frame whose data comes next in the file.
pub(super) struct Picture {
    pub(super) frame: Frame,
    pub(super) layout: Layout,
    pub(super) interlaced: bool,
    lzw: Lzw,
}

impl Blocks {
    pub(super) fn new(mut input: Input, memory: MemoryLimit) -> Result<Self> {
        input.make_seekable(memory)?;
        input.take_exact(b"GIF89a".len())?;
        let screen = (short(&mut input)?, short(&mut input)?);
        let [flags, _background, _aspect] = input.array()?;
        Ok(Self {
            global_colours: colours(&mut input, flags)?,
            input,
            screen,
            profile: None,
            left: None,
            memory,
        })
    }

    /// Whether another frame follows the current one, found without decoding or moving.
    pub(super) fn has_another_picture(&mut self) -> Result<bool> {
        let (position, left) = (self.input.position(), self.left);
        let found = self.next_picture()?.is_some();
        self.input.seek_to(position)?;
        self.left = left;
        Ok(found)
    }

    /// Passes what is left of the current frame, and reads up to the next one's data.
    pub(super) fn next_picture(&mut self) -> Result<Option<Picture>> {
        let (mut disposal, mut transparent) = (Disposal::Keep, None);
        loop {
            while !self.sub_block()?.is_empty() {}
            // The trailer stays unread, so that later calls find it too.
            if self.input.peek_byte()? == Some(TRAILER)
                && self.input.peek(4)? != GIF_TRAILER_BEFORE_FRAME
            {
                return Ok(None);
            }
            match self.input.array()? {
                [IMAGE] => return self.picture(disposal, transparent).map(Some),
                [EXTENSION] => {}
                // Some encoders end a chain twice.
                [0 | TRAILER] => continue,
                [other] => {
                    return Err(Error::malformed(format_args!(
                        "{other:#04x} starts no GIF block"
                    )));
                }
            }
            let [label] = self.input.array()?;
            self.left = Some(0);
            match (label, self.sub_block()?) {
                (GRAPHIC_CONTROL, &[flags, _, _, index]) => {
                    transparent = (flags & 1 != 0).then_some(usize::from(index));
                    disposal = match flags >> 2 & 7 {
                        2 => Disposal::Clear,
                        3 => Disposal::Restore,
                        _ => Disposal::Keep,
                    };
                }
                (GRAPHIC_CONTROL, _) => {
                    return Err(Error::malformed(
                        "a graphic control block is not 4 bytes long",
                    ));
                }
                (APPLICATION, b"ICCRGBG1012") => self.read_profile()?,
                _ => {}
            }
        }
    }

    fn read_profile(&mut self) -> Result<()> {
        let mut icc = Vec::new();
        while let part @ [_, ..] = self.sub_block()? {
            icc.extend_from_slice(part);
            self.memory.check("the colour profile", &[icc.len(), 2])?;
        }
        self.profile = ColourProfile::from_icc(&icc);
        Ok(())
    }

    fn picture(&mut self, disposal: Disposal, transparent: Option<usize>) -> Result<Picture> {
        let input = &mut self.input;
        let region = Region::new(short(input)?, short(input)?, short(input)?, short(input)?);
        let [flags] = input.array()?;
        let local_colours = colours(input, flags)?;
        let [code_bits] = input.array()?;
        if !(1..=8).contains(&code_bits) {
            return Err(Error::malformed(format_args!(
                "a frame has {code_bits}-bit indices"
            )));
        }
        let size @ (width, height) = (region.width(), region.height());
        require(
            input.remaining(),
            width as u64 * height as u64 / MAX_LZW_RATIO,
            size,
        )?;
        self.left = Some(0);

        let colours = match flags & HAS_COLOURS {
            0 => self.global_colours.as_chunks().0,
            _ => local_colours.as_chunks().0,
        };
        if colours.is_empty() {
            return Err(Error::malformed("the palette is missing"));
        }
        // Some encoders give transparency an index past the palette.
        let count = colours.len().max(transparent.map_or(0, |index| index + 1));
        let palette = Palette::new((0..count).map(|index| {
            let [r, g, b] = colours.get(index).copied().unwrap_or([0; 3]);
            [r, g, b, if transparent == Some(index) { 0 } else { 255 }]
        }));
        Ok(Picture {
            frame: Frame {
                region,
                disposal,
                blend: true,
            },
            layout: Layout::Indexed { bits: 8, palette },
            interlaced: flags & INTERLACED != 0,
            lzw: Lzw::new(Configuration::new(BitOrder::Lsb, code_bits)),
        })
    }

    /// The unread bytes of this sub-block or else of the next, which are 0 at the end of the chain.
    fn fill(&mut self) -> Result<usize> {
        if self.left == Some(0) {
            let [len] = self.input.array()?;
            self.left = (len > 0).then_some(len.into());
        }
        Ok(self.left.unwrap_or(0))
    }

    /// Consumes a sub-block. It is empty at the end of the chain.
    fn sub_block(&mut self) -> Result<&[u8]> {
        let len = self.fill()?;
        self.left = self.left.map(|_| 0);
        self.input.take_exact(len)
    }

    /// Fills `row` with the current frame's next indices.
    pub(super) fn read_indices(&mut self, picture: &mut Picture, mut row: &mut [u8]) -> Result<()> {
        while !row.is_empty() {
            let len = self.fill()?;
            let step = picture.lzw.step(self.input.peek(len)?, row)?;
            self.input.take_exact(step.read)?;
            self.left = self.left.map(|left| left - step.read);
            row = &mut row[step.written..];
            if step.ended && !row.is_empty() {
                return Err(Error::malformed("the frame's data is truncated"));
            }
        }
        Ok(())
    }

    /// All the indices of the current frame, from its top row down.
    pub(super) fn read_frame(&mut self, picture: &mut Picture) -> Result<Vec<u8>> {
        let (width, height) = (picture.frame.region.width(), picture.frame.region.height());
        let mut indices = vec![0; self.memory.check("a frame", &[width, height])?];
        let passes: &[_] = match picture.interlaced {
            true => &[(0, 8), (4, 8), (2, 4), (1, 2)],
            false => &[(0, 1)],
        };
        for y in passes
            .iter()
            .flat_map(|&(top, step)| (top..height).step_by(step))
        {
            self.read_indices(picture, &mut indices[y * width..][..width])?;
        }
        Ok(indices)
    }
}

fn short(input: &mut Input) -> Result<usize> {
    Ok(u16::from_le_bytes(input.array()?).into())
}

/// The colour table that `flags` announce, if any.
fn colours(input: &mut Input, flags: u8) -> Result<Vec<u8>> {
    let len = if flags & HAS_COLOURS == 0 {
        0
    } else {
        3 * (2 << (flags & 7))
    };
    Ok(input.take_exact(len)?.to_vec())
}
