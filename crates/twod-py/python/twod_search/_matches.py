"""What a search reports: as objects, or as the rows of one array."""

from __future__ import annotations

import functools
from dataclasses import dataclass, fields
from math import isnan
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _errors

if TYPE_CHECKING:
    from ._native import _Records

MatchArray: TypeAlias = NDArray[np.void]


@dataclass(frozen=True, slots=True, repr=False)
class Match:
    """One occurrence of a pattern. Positions and sizes are in the image's pixels."""

    __module__ = "twod_search"

    name: str
    index: int
    """The pattern's number, from 0 in the order of arrival. None is used twice."""
    x: int
    y: int
    width: int
    height: int
    score: float | None = None
    """From -1 to 1, if the search has scores."""
    scale: float = 1.0
    transform: str = "identity"
    mismatches: int = 0
    difference: float | None = None
    """Under a tolerance, the largest difference in any channel."""
    page: int = 0

    @property
    def center(self) -> tuple[int, int]:
        """The (x, y) of the middle pixel, where one would click."""
        return self.x + self.width // 2, self.y + self.height // 2

    @property
    def box(self) -> tuple[int, int, int, int]:
        """The (x, y, width, height), which can be another search's `region`."""
        return self.x, self.y, self.width, self.height

    def __repr__(self) -> str:
        shown = (
            f"{field.name}={value!r}"
            for field in fields(self)
            if (value := getattr(self, field.name)) != field.default
        )
        return f"Match({', '.join(shown)})"


@functools.cache
def record_type(name_length: int = 1, transform_length: int = 1) -> np.dtype[np.void]:
    """The dtype of an array of matches. It is the layout in `src/records.rs`."""
    return np.dtype(
        [
            ("name", np.str_, name_length),
            ("index", np.int64),
            ("x", np.int64),
            ("y", np.int64),
            ("width", np.int64),
            ("height", np.int64),
            ("score", np.float32),
            ("scale", np.float64),
            ("transform", np.str_, transform_length),
            ("mismatches", np.uint32),
            ("difference", np.float64),
            ("page", np.int64),
        ]
    )


def to_array(records: _Records) -> MatchArray:
    """Views the extension's result as an array, and issues its warnings."""
    data, name_length, transform_length, messages = records
    if messages:
        _errors.warn(messages)
    return data.view(record_type(name_length, transform_length))


def to_objects(array: MatchArray) -> list[Match]:
    return [_to_object(*row) for row in array.tolist()]


def _to_object(*row: Any) -> Match:
    name, index, x, y, width, height, score, scale, turn, count, difference, page = row
    score = None if isnan(score) else score
    difference = None if isnan(difference) else difference
    return Match(
        name, index, x, y, width, height, score, scale, turn, count, difference, page
    )
