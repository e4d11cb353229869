"""The search of many files."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, get_args

import dask.dataframe
import numpy as np
import pandas as pd

from .. import _options, _sources
from .._dictionary import Dictionary, _scope
from .._errors import SearchWarning
from .._matches import MatchArray, record_type
from .._options import Region
from .._sources import Path
from . import _graph, _paths
from ._graph import Graph, Shipped
from ._paths import File

if TYPE_CHECKING:
    from .._native import _Scope, _Source

Errors = Literal["warn", "rows", "raise"]

# By default a task has one file, until there would be more tasks than this. Tasks then
# grow to the most files below, which is about a second's work on screenshots.
_FEW_TASKS = 256
_MOST_FILES_PER_TASK = 64


def find_in_files(
    dictionary: Dictionary,
    paths: Path | Iterable[Path],
    *,
    errors: Errors = "warn",
    storage_options: Mapping[str, Any] | None = None,
    files_per_partition: SupportsIndex | None = None,
    region: Region | None = None,
    overlap: bool = True,
    best: bool | None = None,
    page: SupportsIndex | None = None,
    max_count: SupportsIndex | None = None,
) -> dask.dataframe.DataFrame:
    """The matches in each file, with the column `file` and those of `find_array`.

    `paths` is a path, folder, glob or fsspec URL, or a list of them. `storage_options`
    go to fsspec. The search's options are those of `Dictionary.find`, for each file.

    `errors` says what an unreadable file does. With "warn" it gives a `SearchWarning`
    with its cause. With "rows" it gives one row, which has that cause in the column
    `error`, and -1 for `index`. With "raise" it ends the search.
    """
    _graph.check_dictionary(dictionary)
    if errors not in get_args(Errors):
        raise ValueError(f"errors is {errors!r}, but must be one of {get_args(Errors)}")
    scope = _scope(region, overlap, best, 1, page, max_count)
    files = _paths.expand(paths, storage_options or {})
    if files_per_partition is None:
        size = min(len(files) // _FEW_TASKS + 1, _MOST_FILES_PER_TASK)
    else:
        size = _options.integer("files_per_partition", files_per_partition, 1)

    graph = Graph(dictionary)
    batches = [files[start : start + size] for start in range(0, len(files), size)]
    partitions = [
        graph.add("find", _search, graph.dictionary, batch, errors, scope)
        for batch in batches or [[]]
    ]
    return graph.frame(partitions, _to_frame([], errors))


def _search(
    shipped: Shipped, files: list[File], errors: Errors, scope: _Scope
) -> pd.DataFrame:
    dictionary = shipped.open()
    results: list[tuple[str, MatchArray, str | None]] = []
    for file in files:
        try:
            source = _source(file, dictionary._reading["memory_limit"])
            data, names, transforms, messages = dictionary._native.find(source, scope)
        # Each file system has exceptions of its own.
        except Exception as error:
            if errors == "raise":
                raise
            messages = [_describe(file, error)]
            if errors == "rows":
                results.append((file.name, _failure(), messages.pop()))
        else:
            results.append((file.name, data.view(record_type(names, transforms)), None))
        for message in messages:
            _warn(message)
    return _to_frame(results, errors)


def _source(file: File, memory_limit: int) -> _Source:
    """A local file is read as it is searched, and any other is fetched first."""
    if file.filesystem is None:
        return file.path
    with file.filesystem.open(file.path, "rb") as opened:
        return _sources._read(opened, file.name, memory_limit)._replace(name=file.name)


def _describe(file: File, error: Exception) -> str:
    """The file's name and the cause, each once."""
    cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
    if isinstance(error, FileNotFoundError):
        cause = os.strerror(errno.ENOENT)
    for name in (file.name, file.path):
        cause = cause.removeprefix(f"{name}: ")
    return _graph.escape_invalid(f"{file.name}: {cause}")


def _warn(message: str) -> None:
    """Warns in the client's process, if this is a worker of a cluster."""
    warn = warnings.warn
    if distributed := sys.modules.get("distributed"):
        with contextlib.suppress(ValueError):
            distributed.get_worker()
            warn = distributed.warn
    warn(message, SearchWarning, stacklevel=1)


def _failure() -> MatchArray:
    """The row of an unreadable file."""
    row = np.zeros(1, record_type())
    row["index"] = -1
    row["score"] = row["difference"] = np.nan
    return row


def _to_frame(
    results: list[tuple[str, MatchArray, str | None]], errors: Errors
) -> pd.DataFrame:
    frame = _graph.to_frame(_graph.join([found for _, found, _ in results]))
    counts = [len(found) for _, found, _ in results]
    owners = np.repeat(np.arange(len(results)), counts)
    frame.insert(0, "file", _graph.to_text([name for name, _, _ in results])[owners])
    if errors == "rows":
        frame["error"] = _graph.to_text([cause for _, _, cause in results])[owners]
    return frame
