"""The search of one large array, a chunk at a time.

A chunk's first task searches its interior, and keeps only thin strips along its edges.
A second task joins those to its neighbours' strips, and searches the seams to its right
and below it. So no chunk waits in memory for a neighbour, or moves between workers.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple, SupportsIndex

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
from dask.base import optimize
from dask.task_spec import TaskRef
from numpy.typing import NDArray

from .. import _options
from .._dictionary import Dictionary, _scope
from .._matches import MatchArray
from .._options import Channels, Region
from . import _graph
from ._graph import Graph, Shipped


class Span(NamedTuple):
    """Along one axis, where some cells start, and the corners that they answer for."""

    start: int
    owned: range


class Extent(NamedTuple):
    """How a chunk's search is cut along one axis."""

    interior: Span
    seam: Span
    """The two strips that meet at the chunk's end."""
    strip: int
    """The thickness of a strip. No chunk is thinner, unless it is the only one."""


class Edges(NamedTuple):
    """What is kept of a chunk."""

    candidates: MatchArray
    top: NDArray[Any]
    bottom: NDArray[Any]
    left: NDArray[Any]
    right: NDArray[Any]


def find_in_array(
    dictionary: Dictionary,
    array: Any,
    *,
    region: Region | None = None,
    overlap: bool = True,
    best: bool | None = None,
    channels: Channels | None = None,
    max_count: SupportsIndex | None = None,
) -> dask.dataframe.DataFrame:
    """The rows of `dictionary.find_array(array)`, in the same order, for any chunks.

    `array` is a Dask array, or one that Dask can wrap, such as Zarr's or NumPy's. The
    options are those of `Dictionary.find`.

    `best`, `overlap=False`, `max_count` and a `similar` dictionary choose among the
    matches of all chunks, so one worker gathers those. Otherwise each row of chunks
    gives a partition.
    """
    _graph.check_dictionary(dictionary)
    _scope(region, overlap, best, None, None, max_count)
    array, corner = _crop(_as_dask(array, dictionary, channels), region)
    choice = {"overlap": overlap, "best": best, "max_count": max_count}
    options = choice | {"channels": channels, "threads": 1}
    halo = dictionary._halo()
    lengths = [_merge_thin(array.chunks[axis], sum(halo[axis])) for axis in (0, 1)]
    rows, columns = (_extents(lengths[axis], *halo[axis]) for axis in (0, 1))
    array = array.rechunk((*lengths, *array.shape[2:]), method="tasks")
    (array,) = optimize(array)

    graph = Graph(dictionary, array)
    shipped = graph.dictionary
    searches = {
        (y, x): ChunkSearch(rows[y], columns[x], options)
        for y, x in itertools.product(range(len(rows)), range(len(columns)))
    }
    edges = {}
    for place, search in searches.items():
        chunk = TaskRef((array.name, *place, *[0] * (array.ndim - 2)))
        edges[place] = graph.add("interior", search.interior, shipped, chunk)
    found: list[list[TaskRef]] = [[] for _ in rows]
    for (y, x), search in searches.items():
        near = map(edges.get, [(y, x), (y, x + 1), (y + 1, x), (y + 1, x + 1)])
        found[y].append(graph.add("seams", search.seams, shipped, *near))

    rules = dictionary.options
    wants_best = rules["best"] if best is None else best
    if wants_best or rules["similar"] or not overlap or max_count is not None:
        found = [list(itertools.chain(*found))]
    partitions = [
        graph.add("choose", _choose, shipped, choice, corner, *parts) for parts in found
    ]
    return graph.frame(partitions, _graph.to_frame(_graph.join([])))


class ChunkSearch(NamedTuple):
    """The two tasks of one chunk."""

    y: Extent
    x: Extent
    options: dict[str, Any]

    def interior(self, shipped: Shipped, chunk: NDArray[Any]) -> Edges:
        # A view of the chunk would keep all of it in memory.
        height, width = chunk.shape[:2]
        return Edges(
            self._search(shipped, chunk, self.y.interior, self.x.interior),
            top=chunk[: self.y.strip].copy(),
            bottom=chunk[height - self.y.strip :].copy(),
            left=chunk[:, : self.x.strip].copy(),
            right=chunk[:, width - self.x.strip :].copy(),
        )

    def seams(
        self,
        shipped: Shipped,
        own: Edges,
        right: Edges | None,
        below: Edges | None,
        diagonal: Edges | None,
    ) -> MatchArray:
        """All the chunk's candidates, given the neighbours that it has."""
        windows = []
        if right:
            cells = np.hstack([own.right, right.left])
            windows.append((cells, self.y.interior, self.x.seam))
        if below:
            cells = np.vstack([own.bottom, below.top])
            windows.append((cells, self.y.seam, self.x.interior))
        if right and below and diagonal:
            first = slice(self.y.strip)
            last = slice(len(own.right) - self.y.strip, None)
            upper = np.hstack([own.right[last], right.left[last]])
            lower = np.hstack([below.right[first], diagonal.left[first]])
            windows.append((np.vstack([upper, lower]), self.y.seam, self.x.seam))
        found = [self._search(shipped, *window) for window in windows]
        return _graph.join([own.candidates, *found])

    def _search(
        self, shipped: Shipped, cells: NDArray[Any], y: Span, x: Span
    ) -> MatchArray:
        if not (y.owned and x.owned):
            return _graph.join([])
        owned = x.owned.start, y.owned.start, len(x.owned), len(y.owned)
        return shipped.open()._candidates(
            cells, origin=(x.start, y.start), owned=owned, **self.options
        )


def _choose(
    shipped: Shipped,
    choice: dict[str, Any],
    corner: tuple[int, int],
    *candidates: MatchArray,
) -> pd.DataFrame:
    frame = _graph.to_frame(shipped.open()._choose(_graph.join(candidates), **choice))
    return frame.assign(x=frame["x"] + corner[0], y=frame["y"] + corner[1])


def _as_dask(array: Any, dictionary: Dictionary, channels: Channels | None) -> Any:
    """Refuses now a shape or dtype that each task would refuse later."""
    if not hasattr(array, "shape") or not hasattr(array, "dtype"):
        raise _options.wrong_type("array", "a Dask, Zarr or NumPy array", array)
    if np.isnan(array.shape).any():
        raise ValueError("the array's size is unknown: call its .compute_chunk_sizes()")
    is_picture = len(array.shape) in (2, 3) and array.shape[2:] <= (4,)
    shape = (1, 1, *array.shape[2:]) if is_picture else array.shape
    dictionary._source(np.broadcast_to(np.zeros((), array.dtype), shape), channels)
    if isinstance(array, dask.array.Array):
        return array
    # Without a name, Dask would read the whole array to hash it.
    return dask.array.from_array(array, chunks="auto", name=False)


def _crop(array: Any, region: Region | None) -> tuple[Any, tuple[int, int]]:
    """The part inside `region`, and its corner."""
    if region is None:
        return array, (0, 0)
    x, y, width, height = _options.rectangle("region", region)
    left, top = max(x, 0), max(y, 0)
    return array[top : max(y + height, 0), left : max(x + width, 0)], (left, top)


def _merge_thin(lengths: Sequence[int], least: int) -> tuple[int, ...]:
    """Joins neighbouring chunks until each has `least` cells, and at least one."""
    merged = [0]
    for length in lengths:
        if merged[-1] >= max(least, 1):
            merged.append(0)
        merged[-1] += length
    if len(merged) > 1 and merged[-1] < max(least, 1):
        merged[-2:] = [sum(merged[-2:])]
    return tuple(merged)


def _extents(lengths: Sequence[int], before: int, after: int) -> list[Extent]:
    """For a search that must see these many cells before and after a match's corner."""
    bounds, strip = [0, *itertools.accumulate(lengths)], before + after
    extents = []
    for start, end in itertools.pairwise(bounds):
        first = start + before if start > 0 else 0
        last = end - after if end < bounds[-1] else end
        seam = Span(end - strip, range(end - after, end + before))
        extents.append(Extent(Span(start, range(first, last)), seam, strip))
    return extents
