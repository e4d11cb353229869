//! GIF. A still image is streamed, and an animation's frames are composed. It is read here because
//! the `gif` crate, asked for one row at a time, drops data from some sound files.

mod blocks;

use twod_grid::Region;

use self::blocks::{Blocks, Picture};
use super::canvas::Canvas;
use super::{Lone, Pages};
use crate::convert::convert_cells;
use crate::error::{Error, Result};
use crate::input::Input;
use crate::kind::Kind;
use crate::options::{MemoryLimit, check_size};
use crate::page::{Facts, Page};
use crate::raster::Cells;
use crate::rows::RowsFrom;

struct Animation {
    blocks: Blocks,
    /// The next frame, if its header has been read.
    ahead: Option<Picture>,
    has_ended: bool,
    canvas: Canvas,
    several: bool,
}

pub(super) fn open(input: Input, memory: MemoryLimit) -> Result<Box<dyn Pages>> {
    let mut blocks = Blocks::new(input, memory)?;
    let first =
        (blocks.next_picture()?).ok_or_else(|| Error::malformed("the file holds no image"))?;
    let several = blocks.has_another_picture()?;
    // Like browsers, grow a screen that is too small for the first frame.
    let (region, screen) = (first.frame.region, blocks.screen);
    let (width, height) = (region.right().max(screen.0), region.bottom().max(screen.1));
    let size = check_size(width as u64, height as u64)?;
    if !several && region == Region::new(0, 0, width, height) {
        return still(blocks, first, size).map(Lone::boxed);
    }
    Ok(Box::new(Animation {
        canvas: Canvas::new(Kind::Rgba8, size, memory)?,
        ahead: Some(first),
        has_ended: false,
        blocks,
        several,
    }))
}

/// A lone frame that fills the screen.
fn still(
    mut blocks: Blocks,
    mut picture: Picture,
    size @ (width, _): (usize, usize),
) -> Result<Page<'static>> {
    let facts = Facts {
        transparent: picture.layout.has_alpha(),
        profile: blocks.profile,
        ..Facts::new(picture.layout.kind(), size)
    };
    if picture.interlaced {
        let indices = blocks.read_frame(&mut picture)?;
        return Ok(facts.with_rows(RowsFrom(move |y, row: &mut [u8]| {
            picture.layout.unpack(&indices[y * width..], row)
        })));
    }
    let mut indices = vec![0; width];
    Ok(facts.with_rows(RowsFrom(move |_, row: &mut [u8]| {
        blocks.read_indices(&mut picture, &mut indices)?;
        picture.layout.unpack(&indices, row)
    })))
}

impl Pages for Animation {
    fn next_page(&mut self) -> Result<Option<Page<'_>>> {
        self.is_done()?;
        let Some(mut picture) = self.ahead.take() else {
            return Ok(None);
        };
        let indices = self.blocks.read_frame(&mut picture)?;
        let (layout, width) = (&picture.layout, picture.frame.region.width());
        let mut cells = Cells::zeroed(layout.kind(), width);
        let mut page = self.canvas.draw(picture.frame, &mut |y, row| {
            layout.unpack(&indices[y * width..], cells.bytes_mut())?;
            convert_cells(layout.kind(), cells.bytes(), Kind::Rgba8, row)
        })?;
        page.facts.profile = self.blocks.profile;
        page.facts.one_of_several = self.several;
        Ok(Some(page))
    }

    fn is_done(&mut self) -> Result<bool> {
        if self.ahead.is_none() && !self.has_ended {
            self.ahead = self.blocks.next_picture()?;
            self.has_ended = self.ahead.is_none();
        }
        Ok(self.has_ended)
    }
}
