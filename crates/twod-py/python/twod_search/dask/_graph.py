"""The graph of a search: one dictionary, which every task shares, and the results."""

from __future__ import annotations

import hashlib
import pickle
import threading
import uuid
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

import dask.dataframe
import numpy as np
import pandas as pd
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph
from dask.task_spec import Task, TaskRef
from dask.typing import Key

from .. import _options
from .._dictionary import Dictionary
from .._matches import MatchArray, record_type

# The dictionaries that a process keeps built, for searches that run side by side.
_KEPT_DICTIONARIES = 4

_built: dict[bytes, Dictionary] = {}
_built_lock = threading.Lock()


class Shipped(NamedTuple):
    """A dictionary as it was when a search was defined."""

    digest: bytes
    data: bytes

    def open(self) -> Dictionary:
        """This process's one copy, whose index all its tasks share."""
        with _built_lock:
            dictionary = _built.pop(self.digest, None)
            if dictionary is None:
                dictionary = pickle.loads(self.data)
            _built[self.digest] = dictionary
            if len(_built) > _KEPT_DICTIONARIES:
                del _built[next(iter(_built))]
            return dictionary


class Graph:
    """Tasks, which may refer to each other, to `dictionary` and to a Dask `source`."""

    def __init__(self, dictionary: Dictionary, source: Any = None) -> None:
        self._token = uuid.uuid4().hex
        self._tasks: dict[Key, Task] = {}
        self._sources = [] if source is None else [source]
        data = pickle.dumps(dictionary)
        # As a task, it is in the graph once, goes to each worker once, and can be made
        # again if the workers that hold it die.
        self.dictionary = self.add(
            "dictionary", Shipped, hashlib.sha256(data).digest(), data
        )

    def add(self, label: str, function: Callable[..., Any], *arguments: Any) -> TaskRef:
        """Adds a call. A `TaskRef` among the arguments stands for that result."""
        key = (f"twod-{label}-{self._token}", len(self._tasks))
        self._tasks[key] = Task(key, function, *arguments)
        return TaskRef(key)

    def frame(
        self, partitions: Sequence[TaskRef], empty: pd.DataFrame
    ) -> dask.dataframe.DataFrame:
        """The results of these tasks, which have the columns of `empty`."""
        layer = f"twod-{self._token}"
        graph = HighLevelGraph.from_collections(layer, self._tasks, self._sources)
        parts = [Delayed(part.key, graph, layer=layer) for part in partitions]
        frame = dask.dataframe.from_delayed(parts, meta=empty, verify_meta=False)
        return cast(dask.dataframe.DataFrame, frame)


def check_dictionary(dictionary: object) -> None:
    if not isinstance(dictionary, Dictionary):
        raise _options.wrong_type("dictionary", "a twod_search.Dictionary", dictionary)


def join(parts: Sequence[MatchArray]) -> MatchArray:
    return np.concatenate(parts) if parts else np.empty(0, record_type())


def to_frame(matches: MatchArray) -> pd.DataFrame:
    """One column for each field."""
    columns = {name: matches[name] for name in matches.dtype.names or ()}
    return pd.DataFrame(
        {
            name: to_text(column) if column.dtype.kind == "U" else column
            for name, column in columns.items()
        }
    )


def to_text(texts: Sequence[str | None] | np.ndarray[Any, Any]) -> Any:
    """A column of strings. A name's bytes that are not UTF-8 become escapes."""
    try:
        return pd.array(texts, dtype="string[pyarrow]")
    except UnicodeError:
        valid = [text and escape_invalid(text) for text in texts]
        return pd.array(valid, dtype="string[pyarrow]")


def escape_invalid(text: str) -> str:
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")
