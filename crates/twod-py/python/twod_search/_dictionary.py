"""Named patterns with the rules of their search."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol, Self, SupportsIndex, Unpack

import numpy as np

from . import _errors, _matches, _native, _options, _patterns, _sources
from ._matches import Match, MatchArray
from ._options import Channels, Options, Region
from ._patterns import Patterns, Sheet
from ._sources import File, Image, Path

if TYPE_CHECKING:
    from ._native import _Scope, _Source

# A child of fork() has none of its parent's threads, so it must start its own.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_native.stop_idle_threads, after_in_child=_native.forget_threads
    )


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Dictionary:
    """Named patterns, ready to be searched for in images of any kind.

    `patterns` is a mapping of names to images, a list of images, or one alone. An image
    is an array, a Pillow image, an mss screenshot, a path, or a file or its bytes. A
    `Sheet` gives many patterns, and so does the path of a folder. `saved` gives the
    files of saved dictionaries, whose patterns come first and whose options hold
    wherever none is given here.

    The options are those of the `twod` program, and by default a match is exact:

    - what counts as a match: `similar`, `tolerance`, `score`, `mismatches`, `grey`,
      `scale`, `best`, `symmetries`, `alpha`, `wildcard`, `odd_alive`, `ignore_stored`;
    - speed and memory: `profile`, `engine`, `memory_limit`;
    - reading: `channels`, `stored_orientation`, `text_format`, `labels`, `decimal`,
      `empty_cell`.

    A dictionary can be pickled, and threads can search and change it at once.
    """

    __module__ = "twod_search"
    __slots__ = ("__weakref__", "_native", "_reading")

    def __init__(
        self,
        patterns: Patterns = (),
        *,
        saved: File | Iterable[File] = (),
        **options: Unpack[Options],
    ) -> None:
        if isinstance(patterns, Dictionary):
            raise TypeError("patterns is a Dictionary: copy it with copy.copy()")
        values = _options.convert(options, _options.OPTIONS)
        channels, limit = values["channels"], values["memory_limit"]
        self._reading = {k: v for k, v in values.items() if k in _options.READ_OPTIONS}
        self._native, messages = _native.Dictionary.build(
            _patterns.saved_sources(saved, limit),
            list(_patterns.gather(patterns, channels, limit)),
            values,
        )
        _errors.warn(messages)

    @classmethod
    def load(cls, file: File, **options: Unpack[Options]) -> Self:
        """Loads a file of `save` or `twod build`. `options` override its own."""
        return cls(saved=[file], **options)

    def save(self, file: Path | Writable) -> None:
        """Saves the patterns with their names and options, as `twod build` does.

        A path is replaced atomically, and only if it is a dictionary or empty.
        """
        if isinstance(file, str | os.PathLike):
            _errors.warn(self._native.save(_options.path("file", file)))
        elif hasattr(file, "write"):
            file.write(self._native.to_bytes())
        else:
            raise _options.wrong_type("file", "a path or a binary file", file)

    def find(
        self,
        image: Image,
        *,
        region: Region | None = None,
        overlap: bool = True,
        best: bool | None = None,
        channels: Channels | None = None,
        threads: SupportsIndex | None = None,
        page: SupportsIndex | None = None,
        max_count: SupportsIndex | None = None,
    ) -> list[Match]:
        """Every match in `image`, in the order of page, y, x and pattern.

        - `region` keeps to matches wholly inside (x, y, width, height).
        - `overlap=False` drops each match that overlaps a better one.
        - `best=True` keeps only each pattern's best place on each page.
        - `channels` is the order of an array's channels, such as "bgr" for OpenCV's.
        - `threads` is by default all the cores, or one if another search is running.
        - `page` chooses one page or frame of a file, from 0.
        - `max_count` stops the search after that many matches.

        `best` and `channels` are by default the dictionary's own.
        """
        scope = _scope(region, overlap, best, threads, page, max_count)
        records = self._native.find(self._source(image, channels), scope)
        return _matches.to_objects(_matches.to_array(records))

    def find_array(
        self,
        image: Image,
        *,
        region: Region | None = None,
        overlap: bool = True,
        best: bool | None = None,
        channels: Channels | None = None,
        threads: SupportsIndex | None = None,
        page: SupportsIndex | None = None,
        max_count: SupportsIndex | None = None,
    ) -> MatchArray:
        """The matches of `find` as one structured array, with NaN in place of None."""
        scope = _scope(region, overlap, best, threads, page, max_count)
        records = self._native.find(self._source(image, channels), scope)
        return _matches.to_array(records)

    def count(
        self,
        image: Image,
        *,
        region: Region | None = None,
        overlap: bool = True,
        best: bool | None = None,
        channels: Channels | None = None,
        threads: SupportsIndex | None = None,
        page: SupportsIndex | None = None,
        max_count: SupportsIndex | None = None,
    ) -> int:
        """The number of matches that `find` would give, which are not held."""
        scope = _scope(region, overlap, best, threads, page, max_count)
        count, messages = self._native.count(self._source(image, channels), scope)
        if messages:
            _errors.warn(messages)
        return count

    def add(
        self, name: str, pattern: Image, *, channels: Channels | None = None
    ) -> int:
        """Adds a pattern under a new name, and returns its index."""
        if isinstance(pattern, Sheet):
            raise TypeError("add() takes one pattern: give a Sheet to Dictionary()")
        limit = self._reading["memory_limit"]
        new = _patterns.named(name, pattern, self._channels(channels), limit)
        index, messages = self._native.add(new)
        _errors.warn(messages)
        return index

    def remove(self, name: str) -> None:
        """Removes the pattern of this name. The others keep their indices."""
        if not self._native.remove(_patterns.encode_name(name)):
            raise KeyError(name)

    @property
    def names(self) -> list[str]:
        """The patterns' names, in the order of their indices."""
        return [name.decode(errors="surrogateescape") for name in self._native.names()]

    @property
    def options(self) -> dict[str, Any]:
        """Each option's value, as keyword arguments for another dictionary."""
        return self._native.options() | self._reading

    @property
    def largest_size(self) -> tuple[int, int]:
        """The greatest width and the greatest height that a match can have."""
        return self._native.largest_size()

    def __len__(self) -> int:
        return len(self._native)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        try:
            return self._native.contains(_patterns.encode_name(name))
        except (TypeError, ValueError):
            return False

    def __repr__(self) -> str:
        defaults, count = Dictionary().options, len(self)
        parts = [f"{count} pattern{'' if count == 1 else 's'}"]
        parts += [f"{k}={v!r}" for k, v in self.options.items() if v != defaults.get(k)]
        return f"<Dictionary of {', '.join(parts)}>"

    def __getstate__(self) -> tuple[Any, ...]:
        own = getattr(self, "__dict__", None)
        return self._native.snapshot(), self._reading, own

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        snapshot, self._reading, own = state
        self._native = _native.Dictionary.restore(snapshot, self._reading)
        if own:
            self.__dict__.update(own)

    def _channels(self, channels: Channels | None) -> str:
        if channels is None:
            own: str = self._reading["channels"]
            return own
        return _options.channel_order("channels", channels)

    def _source(self, image: Image, channels: Channels | None) -> _Source:
        limit = self._reading["memory_limit"]
        return _sources.source_of(image, "the image", self._channels(channels), limit)

    def _halo(self) -> tuple[tuple[int, int], tuple[int, int]]:
        """The cells around a chunk that it needs, as ((top, bottom), (left, right))."""
        return self._native.halo()

    def _candidates(
        self,
        chunk: Image,
        *,
        origin: tuple[int, int],
        owned: Region,
        overlap: bool = True,
        best: bool | None = None,
        channels: Channels | None = None,
        threads: SupportsIndex | None = None,
        max_count: SupportsIndex | None = None,
    ) -> MatchArray:
        """What `_choose` needs from one chunk of a large array.

        `chunk` includes its halo, and has its corner at the (x, y) `origin`. `owned` is
        the chunk without its halo. They and the result are in the array's coordinates.
        """
        scope = _scope(None, overlap, best, threads, None, max_count)
        part = origin, _options.rectangle("owned", owned)
        records = self._native.candidates(self._source(chunk, channels), part, scope)
        return _matches.to_array(records)

    def _choose(
        self,
        candidates: MatchArray,
        *,
        overlap: bool = True,
        best: bool | None = None,
        max_count: SupportsIndex | None = None,
    ) -> MatchArray:
        """What `find_array` gives, from the candidates of all chunks in any order."""
        scope = _scope(None, overlap, best, 1, None, max_count)
        lengths = 1, _native.LONGEST_TRANSFORM
        data = candidates.astype(_matches.record_type(*lengths)).view(np.uint8)
        return _matches.to_array(self._native.choose(data, scope))


def find(
    pattern: Image | Sheet,
    image: Image,
    *,
    region: Region | None = None,
    overlap: bool = True,
    threads: SupportsIndex | None = None,
    page: SupportsIndex | None = None,
    max_count: SupportsIndex | None = None,
    **options: Unpack[Options],
) -> list[Match]:
    """Every match of one pattern, or of a folder or sheet of them, in `image`.

    It takes the options of `Dictionary` and of `Dictionary.find`. To search many
    images, keep a dictionary instead, which builds its index once.
    """
    return Dictionary([pattern], **options).find(
        image,
        region=region,
        overlap=overlap,
        threads=threads,
        page=page,
        max_count=max_count,
    )


def _scope(
    region: object,
    overlap: object,
    best: object,
    threads: object,
    page: object,
    max_count: object,
) -> _Scope:
    """The options of one search as plain values. The defaults take no call to check."""
    if threads is not None:
        threads = _options.integer("threads", threads, 1, _options.MAX_THREADS)
    return (
        None if region is None else _options.rectangle("region", region),
        overlap is True or _options.flag("overlap", overlap),
        None if best is None else _options.flag("best", best),
        threads,
        None if page is None else _options.integer("page", page),
        None if max_count is None else _options.integer("max_count", max_count),
    )
