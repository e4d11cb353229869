"""The ways to give a dictionary its patterns."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

from . import _options, _sources
from ._sources import Encoded, File, Image

if TYPE_CHECKING:
    from ._native import _Pattern, _Source


@dataclass(frozen=True, eq=False)
class Sheet:
    """An image of tiles, each a pattern named `NAME#0`, `NAME#1` and so on, row by row.

    `tile` is their (width, height). The first lies `margin` cells from the top and left
    edges, and they are `spacing` cells apart. Fully transparent ones are left out.
    """

    __module__ = "twod_search"

    image: Image
    tile: tuple[SupportsIndex, SupportsIndex]
    margin: SupportsIndex = field(default=0, kw_only=True)
    spacing: SupportsIndex = field(default=0, kw_only=True)


Patterns: TypeAlias = (
    Image | Sheet | Mapping[str, Image | Sheet] | Iterable[Image | Sheet]
)


def encode_name(name: object) -> bytes:
    """A pattern's name as it is saved. A path that is not UTF-8 keeps its bytes."""
    if not isinstance(name, str):
        raise _options.wrong_type("a pattern's name", "a string", name)
    if not name or "\0" in name:
        raise ValueError(
            f"a pattern's name cannot be empty or hold a null character: {name!r}"
        )
    return name.encode(errors="surrogateescape")


def named(name: str, pattern: Any, channels: str, limit: int) -> _Pattern:
    """One pattern, or a sheet of them, under `name`."""
    encoded, tiling, fixed = encode_name(name), None, None
    if isinstance(pattern, Sheet):
        width, height = _options.integers("tile", pattern.tile, "(width, height)")
        tiling = (
            _options.integer("a tile's width", width, least=1),
            _options.integer("a tile's height", height, least=1),
            _options.integer("margin", pattern.margin),
            _options.integer("spacing", pattern.spacing),
        )
        pattern = pattern.image
    else:
        pattern, fixed = _sources.split_mask(pattern)
    source = _sources.source_of(pattern, f"the pattern {name}", channels, limit)
    return encoded, source, tiling, fixed


def gather(patterns: Any, channels: str, limit: int) -> Iterator[str | _Pattern]:
    """Each pattern in order. A bare path stands for a file or a folder of them."""
    if isinstance(patterns, Mapping):
        for name, pattern in patterns.items():
            yield named(name, pattern, channels, limit)
        return
    for place, pattern in enumerate(_items(patterns)):
        if isinstance(pattern, str | os.PathLike):
            yield _options.path("a pattern", pattern)
        else:
            yield named(default_name(pattern, place), pattern, channels, limit)


def default_name(pattern: object, place: int) -> str:
    """A pattern without a name goes by its path, or else by its place in the list."""
    image = pattern.image if isinstance(pattern, Sheet) else pattern
    return os.fsdecode(image) if isinstance(image, str | os.PathLike) else str(place)


def saved_sources(saved: File | Iterable[File], limit: int) -> list[_Source]:
    """The files of saved dictionaries."""
    files = _items(saved)
    for file in files:
        is_bytes = isinstance(file, bytes | bytearray | memoryview | Encoded)
        if not (is_bytes or isinstance(file, str | os.PathLike) or _is_file(file)):
            wanted = "a path, bytes or a binary file"
            raise _options.wrong_type("a saved dictionary", wanted, file)
    return [_sources.source_of(file, "the dictionary", "rgb", limit) for file in files]


def _is_file(value: object) -> bool:
    return hasattr(value, "read")


def _items(value: Any) -> list[Any]:
    """The items of a collection of images, or else one image alone."""
    is_one = (
        isinstance(value, str | bytes | bytearray | Encoded)
        or not isinstance(value, Iterable)
        or _sources.is_array_like(value)
        or _is_file(value)
    )
    return [value] if is_one else list(value)
