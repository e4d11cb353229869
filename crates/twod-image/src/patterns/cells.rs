//! Where a pattern's cells and name are kept. The tiles of a sheet share it, so each takes a few words.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use twod::{GridView, Region, Symbol};
use twod_io::{Kind, Raster};

use super::sheet::TileGrid;
use crate::name::Name;

/// A rectangle of a raster.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellsRef<'p> {
    raster: &'p Raster,
    region: Region,
}

impl<'p> From<&'p Raster> for CellsRef<'p> {
    fn from(raster: &'p Raster) -> Self {
        let region = Region::new(0, 0, raster.width(), raster.height());
        Self { raster, region }
    }
}

impl<'p> CellsRef<'p> {
    pub(crate) fn kind(self) -> Kind {
        self.raster.kind()
    }

    pub(crate) fn size(self) -> (usize, usize) {
        (self.region.width(), self.region.height())
    }

    /// Panics unless `T` holds the kind.
    pub(crate) fn view<T: Symbol>(self) -> GridView<'p, T> {
        self.raster.view().crop(self.region)
    }

    /// The cells, which are copied unless they are the whole raster.
    pub(crate) fn to_raster(self) -> Cow<'p, Raster> {
        match self.size() == (self.raster.width(), self.raster.height()) {
            true => Cow::Borrowed(self.raster),
            false => Cow::Owned(self.raster.crop(self.region)),
        }
    }
}

/// A pattern that was read by itself, or a sheet.
#[derive(Clone, Debug)]
struct Picture {
    name: Name,
    raster: Raster,
    tiles: Option<Box<Tiles>>,
}

#[derive(Clone, Debug)]
struct Tiles {
    grid: TileGrid,
    /// By number. They are made when one is first borrowed, since they outweigh small tiles.
    names: OnceLock<Box<[Name]>>,
}

/// A pattern's cells and name: those of a whole picture, or of one tile of it.
#[derive(Clone, Debug)]
pub(super) struct NamedCells {
    picture: Arc<Picture>,
    /// The tile's number, if the picture is a sheet.
    tile: u32,
}

impl NamedCells {
    pub(super) fn new(name: Name, raster: Raster) -> Self {
        let tiles = None;
        Self {
            picture: Arc::new(Picture {
                name,
                raster,
                tiles,
            }),
            tile: 0,
        }
    }

    /// The tiles of this picture, row by row.
    pub(super) fn into_tiles(mut self, grid: TileGrid) -> impl Iterator<Item = Self> {
        let names = OnceLock::new();
        Arc::make_mut(&mut self.picture).tiles = Some(Box::new(Tiles { grid, names }));
        (0..grid.len() as u32).map(move |tile| Self {
            tile,
            ..self.clone()
        })
    }

    pub(super) fn cells(&self) -> CellsRef<'_> {
        let raster = &self.picture.raster;
        let tile = |tiles: &Tiles| CellsRef {
            raster,
            region: tiles.grid.region(self.tile as usize),
        };
        self.picture.tiles.as_deref().map_or(raster.into(), tile)
    }

    /// The name of the whole picture.
    pub(super) fn file(&self) -> &Name {
        &self.picture.name
    }

    pub(super) fn rename(&mut self, name: Name) {
        Arc::make_mut(&mut self.picture).name = name;
    }

    /// The name, without making those of a whole sheet.
    pub(super) fn to_name(&self) -> Name {
        match self.picture.tiles {
            Some(_) => self.file().numbered(self.tile.into()),
            None => self.file().clone(),
        }
    }

    pub(super) fn name(&self) -> &Name {
        let Some(tiles) = &self.picture.tiles else {
            return self.file();
        };
        let numbered = |number: usize| self.file().numbered(number as u64);
        let names = (tiles.names).get_or_init(|| (0..tiles.grid.len()).map(numbered).collect());
        &names[self.tile as usize]
    }

    /// The bytes of cells that dropping this would free. A sheet's go with its last tile.
    pub(super) fn own_bytes(&self) -> usize {
        let Picture { raster, tiles, .. } = &*self.picture;
        let is_kept = tiles.is_some() && Arc::strong_count(&self.picture) > 1;
        usize::from(!is_kept) * raster.width() * raster.height() * raster.kind().cell_bytes()
    }
}
