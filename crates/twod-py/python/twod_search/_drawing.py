"""A picture of an image with its matches boxed."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, SupportsIndex, Unpack

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _native, _options, _sources
from ._matches import Match, MatchArray
from ._options import ReadOptions
from ._sources import Image, Path

_FIELDS = ("page", "index", "x", "y", "width", "height")


class Picture:
    """What `draw` returns. A notebook shows it, and NumPy takes it as an array."""

    __module__ = "twod_search"

    def __init__(self, pixels: NDArray[np.uint8]) -> None:
        self._pixels = pixels

    def save(self, path: Path) -> None:
        """Writes the picture as PNG."""
        file = _options.path("path", path)
        if os.path.splitext(file)[1].lower() != ".png":
            raise ValueError(f"{file}: a picture is saved as PNG, so end it in .png")
        png = self._repr_png_()
        with open(file, "wb") as out:
            out.write(png)

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[Any]:
        """The pixels, as (height, width, 4) bytes of RGBA."""
        pixels = np.asarray(self._pixels, dtype)
        return pixels.copy() if copy else pixels

    def _repr_png_(self) -> bytes:
        return _native.encode_png(self._pixels.reshape(-1), self._pixels.shape[1])

    def __repr__(self) -> str:
        height, width, _ = self._pixels.shape
        return f"<Picture of {width}x{height} pixels>"


def draw(
    image: Image,
    matches: Match | Iterable[Match] | np.void | MatchArray,
    *,
    page: SupportsIndex = 0,
    **options: Unpack[ReadOptions],
) -> Picture:
    """One page of `image` with a box around each match, in a colour for each pattern.

    A cell that is not a pixel is drawn as a grey square of 8 pixels.
    """
    values = _options.convert(options, _options.READ_OPTIONS)
    page = _options.integer("page", page)
    boxes = [row[1:] for row in _rows(matches) if row[0] == page]
    channels, limit = values["channels"], values["memory_limit"]
    source = _sources.source_of(image, "the image", channels, limit)
    pixels, width = _native.draw(source, page, boxes, values)
    return Picture(pixels.reshape(-1, width, 4))


def _rows(matches: Any) -> list[tuple[int, ...]]:
    """The `_FIELDS` of each match."""
    rows: list[Any]
    fields = matches.dtype.names if isinstance(matches, np.ndarray | np.void) else None
    if set(_FIELDS) <= set(fields or ()):
        rows = np.ravel(matches)[list(_FIELDS)].tolist()
    else:
        objects = list(matches) if isinstance(matches, Iterable) else [matches]
        for one in objects:
            if not isinstance(one, Match):
                wanted = "results of find() or find_array()"
                raise _options.wrong_type("matches", wanted, one)
        rows = [[getattr(one, field) for field in _FIELDS] for one in objects]
    return [tuple(map(_options.signed_integer, _FIELDS, row)) for row in rows]
