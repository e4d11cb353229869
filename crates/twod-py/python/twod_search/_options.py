"""Keyword arguments: their types, and their conversion to plain values.

Only the type of a value is checked here. The library checks what it means.
"""

import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypeAlias, TypedDict

import numpy as np

from . import _native

Channels: TypeAlias = Literal["rgb", "bgr", "rgba", "bgra", "rgbx", "bgrx"]
Region: TypeAlias = Sequence[SupportsIndex]
Wildcard: TypeAlias = str | SupportsIndex

_CHANNELS = ("rgb", "bgr", "rgba", "bgra", "rgbx", "bgrx")
MAX_THREADS = 1024
_MAX_INTEGER = 2**63 - 1


class ReadOptions(TypedDict, total=False):
    """How images are read. `None` leaves an option unset."""

    channels: Channels | None
    memory_limit: SupportsIndex | str | None
    text_format: Literal["text", "csv"] | None
    labels: Literal["none", "row", "column", "both"] | None
    decimal: Literal["point", "comma"] | None
    empty_cell: SupportsIndex | None
    stored_orientation: bool | None


class Options(ReadOptions, total=False):
    """The options of a dictionary, which are those of `twod build`."""

    similar: bool | None
    tolerance: SupportsFloat | None
    score: SupportsFloat | None
    grey: bool | None
    scale: SupportsFloat | Iterable[SupportsFloat] | Literal["auto"] | None
    best: bool | None
    mismatches: SupportsIndex | None
    symmetries: Literal["none", "flips", "rotations", "all"] | None
    alpha: Literal["mask", "exact", "ignore"] | None
    wildcard: Wildcard | Iterable[Wildcard] | None
    odd_alive: bool | None
    profile: Literal["fast", "small"] | None
    engine: Literal["auto", "linear"] | None
    ignore_stored: bool | None


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {type(value).__name__}")


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def integer(name: str, value: Any, least: int = 0, most: int = _MAX_INTEGER) -> int:
    if isinstance(value, bool | np.bool_):
        raise wrong_type(name, "an integer", value)
    try:
        number = operator.index(value)
    except TypeError:
        raise wrong_type(name, "an integer", value) from None
    if number < least:
        raise ValueError(f"{name} is {number}, but must be {least} or more")
    if number > most:
        raise ValueError(f"{name} is {number}, but must be {most} or less")
    return number


def signed_integer(name: str, value: object) -> int:
    return integer(name, value, least=-_MAX_INTEGER - 1)


def _number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise wrong_type(name, "a number", value)
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large to be a float") from None


def _word(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a string", value)
    return value


def channel_order(name: str, value: object) -> str:
    word = _word(name, value)
    if word not in _CHANNELS:
        raise ValueError(f"{name} is {word!r}, but must be one of {_CHANNELS}")
    return word


def _several(value: Any) -> list[object]:
    """The items of a collection, or else the value alone."""
    if isinstance(value, np.ndarray):
        return list(value.flat)
    is_one = isinstance(value, str | bytes) or not isinstance(value, Iterable)
    return [value] if is_one else list(value)


def _scale(name: str, value: object) -> str | list[float]:
    if isinstance(value, str):
        return value
    return [_number(name, factor) for factor in _several(value)]


def _wildcards(name: str, value: object) -> list[str | int]:
    return [
        one if isinstance(one, str) else signed_integer(name, one)
        for one in _several(value)
    ]


def _bytes(name: str, value: object) -> int:
    if isinstance(value, str):
        return min(_native.parse_bytes(name, value), _MAX_INTEGER)
    return integer(name, value)


def integers(name: str, value: Any, fields: str) -> tuple[int, ...]:
    """The integers of a tuple such as `(x, y)`, which `fields` spells."""
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise wrong_type(name, f"a tuple {fields}", value)
    numbers = tuple(signed_integer(f"each of {name}", one) for one in value)
    if len(numbers) != fields.count(",") + 1:
        raise ValueError(f"{name} is {numbers}, but must be {fields}")
    return numbers


def rectangle(name: str, value: object) -> tuple[int, int, int, int]:
    x, y, width, height = numbers = integers(name, value, "(x, y, width, height)")
    if width <= 0 or height <= 0:
        raise ValueError(f"{name} is {numbers}, but needs a width and height above 0")
    return x, y, width, height


def path(name: str, value: object) -> str:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, "a path", value)
    text = os.fsdecode(value)
    if "\0" in text:
        raise ValueError(f"{text!r}: a path cannot hold a null character")
    return text


_Converter: TypeAlias = Callable[[str, Any], object]

READ_OPTIONS: Mapping[str, _Converter] = {
    "channels": channel_order,
    "memory_limit": _bytes,
    "text_format": _word,
    "labels": _word,
    "decimal": _word,
    "empty_cell": signed_integer,
    "stored_orientation": flag,
}

OPTIONS: Mapping[str, _Converter] = {
    "similar": flag,
    "tolerance": _number,
    "score": _number,
    "grey": flag,
    "scale": _scale,
    "best": flag,
    "mismatches": lambda name, value: integer(name, value, most=2**32 - 1),
    "symmetries": _word,
    "alpha": _word,
    "wildcard": _wildcards,
    "odd_alive": flag,
    "profile": _word,
    "engine": _word,
    "ignore_stored": flag,
    **READ_OPTIONS,
}

_SEARCH_OPTIONS = ("region", "overlap", "page", "max_count", "threads")


def convert(
    options: Mapping[str, object], known: Mapping[str, _Converter]
) -> dict[str, Any]:
    """The options that are set, as plain values, with the defaults that Python uses."""
    values: dict[str, Any] = {
        "channels": "rgb",
        "memory_limit": _native.DEFAULT_MEMORY_LIMIT,
    }
    for name, value in options.items():
        if name not in known:
            raise TypeError(f"there is no option {name!r} here: {_hint(name, known)}")
        if value is not None:
            values[name] = known[name](name, value)
    return values


def _hint(name: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    if name in _SEARCH_OPTIONS:
        return "give it to find()"
    close = get_close_matches(name, [*known, *_SEARCH_OPTIONS], n=1)
    return f"did you mean {close[0]!r}?" if close else f"use {', '.join(known)}"
