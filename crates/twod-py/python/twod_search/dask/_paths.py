"""From paths, folders, globs and URLs to the files that they name."""

from __future__ import annotations

import errno
import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import fsspec

from .. import _options
from .._sources import Path


class File(NamedTuple):
    name: str
    """What the results call it."""
    path: str
    """Where a worker finds it, whatever its working directory."""
    filesystem: Any = None
    """An fsspec file system, or None for the worker's own."""


def expand(
    paths: Path | Iterable[Path], storage_options: Mapping[str, Any]
) -> list[File]:
    """The files in the order given, and each folder's or glob's sorted by name.

    A missing file is kept, to be reported with the other unreadable ones. A folder or
    glob with no file is an error, since it is most likely mistyped.
    """
    if isinstance(paths, str | bytes | os.PathLike):
        paths = [paths]
    elif not isinstance(paths, Iterable):
        raise _options.wrong_type("paths", "a path, a URL or a list of them", paths)
    given = [_options.path("each of paths", path) for path in paths]
    files: list[File] = []
    for path in given:
        if "://" in path:
            named = list(_remote(path, storage_options, is_alone=len(given) == 1))
        else:
            named = [File(name, os.path.abspath(name)) for name in _local(path)]
        if not named:
            raise FileNotFoundError(errno.ENOENT, "No file matches", path)
        files += named
    return files


def _local(path: str) -> list[str]:
    if os.path.isdir(path):
        path = os.path.join(glob.escape(path), "**")
    elif os.path.lexists(path) or not glob.has_magic(path):
        return [path]
    names = glob.iglob(path, recursive=True)
    return sorted(name for name in names if not os.path.isdir(name))


def _remote(url: str, options: Mapping[str, Any], is_alone: bool) -> Iterator[File]:
    """Each request is slow, so a URL in a list is a folder only if it ends in "/"."""
    filesystem, path = fsspec.core.url_to_fs(url, **options)
    if glob.has_magic(path) and not filesystem.isfile(path):
        listing = filesystem.glob(path, detail=True)
        paths = [name for name in listing if listing[name]["type"] != "directory"]
    elif url.endswith("/") or (is_alone and filesystem.isdir(path)):
        paths = [
            name for name in filesystem.find(path) if "/." not in name[len(path) :]
        ]
    else:
        yield File(url, path, filesystem)
        return
    # In a chain such as "zip://*.png::s3://all.zip", the rest says where the first is.
    _, link, rest = url.partition("::")
    for name in sorted(paths):
        yield File(filesystem.unstrip_protocol(name) + link + rest, name, filesystem)
