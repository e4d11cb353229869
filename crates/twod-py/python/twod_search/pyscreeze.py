"""pyscreeze's `locate` and `locateAll`, faster and without OpenCV.

They give the boxes and exceptions of pyscreeze 1.0.1 with OpenCV, except that a needle
of one colour is found only where it is. `install()` puts them under pyautogui.

`GRAYSCALE_DEFAULT` and `USE_IMAGE_NOT_FOUND_EXCEPTION` follow pyscreeze's own settings,
unless they are set on this module.
"""

from __future__ import annotations

import collections
import importlib
import sys
from collections.abc import Callable, Iterator, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple, SupportsFloat

import numpy as np

from . import _opencv_pixels
from ._dictionary import Dictionary
from ._matches import MatchArray
from ._opencv_pixels import Pixels

__all__ = [
    "Box",
    "ImageNotFoundException",
    "install",
    "locate",
    "locateAll",
    "uninstall",
]

_SETTINGS = ("GRAYSCALE_DEFAULT", "USE_IMAGE_NOT_FOUND_EXCEPTION")

_pyscreeze: ModuleType | None
try:
    _pyscreeze = importlib.import_module("pyscreeze")
except ImportError:
    _pyscreeze = None

# What `install` has replaced.
_replaced: list[object] = []

if TYPE_CHECKING or _pyscreeze is None:

    class Box(NamedTuple):
        """Where a needle is. It is pyscreeze's own class, if that is installed."""

        left: int
        top: int
        width: int
        height: int

    class ImageNotFoundException(Exception):
        """There is no match. It is pyscreeze's own class, if that is installed."""

else:
    Box, ImageNotFoundException = _pyscreeze.Box, _pyscreeze.ImageNotFoundException


def __getattr__(name: str) -> bool:
    if name not in _SETTINGS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return bool(getattr(_pyscreeze, name, True))


def locateAll(
    needleImage: Any,
    haystackImage: Any,
    grayscale: bool | None = None,
    limit: int | None = 10000,
    region: Sequence[int] | None = None,
    step: int = 1,
    confidence: SupportsFloat | str = 0.999,
) -> Iterator[Box]:
    """Yields each place that scores over `confidence`, in the order of rows.

    An image is a path, a Pillow image, or an array in BGR order. `region` is (left,
    top, width, height). `step=2` halves both images, and lowers `confidence` by 5%.
    """
    this = sys.modules[__name__]
    grey = bool(this.GRAYSCALE_DEFAULT if grayscale is None else grayscale)
    threshold = float(confidence)
    needle = _opencv_pixels.load(needleImage, grey)
    haystack = _opencv_pixels.load(haystackImage, grey)
    height, width = needle.array.shape[:2]
    left, top = 0, 0
    if region:
        left, top = region[0], region[1]
        part = haystack.array[top : top + region[3], left : left + region[2]]
        haystack = haystack._replace(array=part)
    if haystack.array.shape[0] < height or haystack.array.shape[1] < width:
        raise ValueError(
            "needle dimension(s) exceed the haystack image or region dimensions"
        )
    stride = 2 if step == 2 else 1
    if stride == 2:
        threshold *= 0.95
        needle = needle._replace(array=needle.array[::2, ::2])
        haystack = haystack._replace(array=haystack.array[::2, ::2])

    search = _Search(needle, haystack, grey)
    found = search.over(threshold, limit)
    if not len(found) and this.USE_IMAGE_NOT_FOUND_EXCEPTION:
        raise ImageNotFoundException(_Later(search.frozen().describe_miss))
    for x, y in zip(found["x"].tolist(), found["y"].tolist(), strict=True):
        yield Box(left + x * stride, top + y * stride, width, height)


def locate(needleImage: Any, haystackImage: Any, **kwargs: Any) -> Box | None:
    """The first box of `locateAll`, whose arguments it takes."""
    kwargs["limit"] = 1
    return next(locateAll(needleImage, haystackImage, **kwargs), None)


def install() -> None:
    """Makes pyscreeze, and so each `locate` function of pyautogui, search with twod."""
    if _pyscreeze is None:
        raise ImportError("there is no pyscreeze to speed up: pip install pyscreeze")
    if _pyscreeze.locateAll is not locateAll:
        _replaced[:] = [_pyscreeze.locateAll]
        vars(_pyscreeze)["locateAll"] = locateAll


def uninstall() -> None:
    """Gives pyscreeze its own search back."""
    if _replaced:
        vars(_pyscreeze)["locateAll"] = _replaced.pop()


class _Search(NamedTuple):
    needle: Pixels
    haystack: Pixels
    grey: bool

    def over(self, threshold: float, limit: int | None) -> MatchArray:
        """The matches `[:limit]` of those that score more than `threshold`."""
        # OpenCV's scores are 32-bit floats, and none is over 1.
        bound = np.float32(min(max(threshold, -2), 2))
        if not bound < 1 or limit == 0:
            return np.empty(0, [("x", int), ("y", int)])
        least = max(float(np.nextafter(bound, np.float32(1))), -1)
        most = limit if limit is not None and limit > 0 else None
        return self._find(most, score=least)[:limit]

    def frozen(self) -> _Search:
        """The same search, with a copy of any array that its owner could change."""
        return _Search(self.needle.owned(), self.haystack.owned(), self.grey)

    def describe_miss(self) -> str:
        highest = self._find(None, best=True)["score"][0]
        return f"Could not locate the image (highest confidence = {highest:.3f})"

    def _find(self, most: int | None, **options: Any) -> MatchArray:
        needle, haystack = self.needle, self.haystack
        if not self.grey and needle.array.ndim != haystack.array.ndim:
            raise ValueError(
                "one image is grey and the other is not: give grayscale=True"
            )
        # OpenCV correlates a fourth channel like the others, if both arrays have one.
        has_alpha = needle.channels == haystack.channels == "bgra"
        if has_alpha:
            needle, haystack = needle.visible(), haystack.visible()
        dictionary = Dictionary(
            {"the needle": needle.array},
            channels=needle.channels,
            alpha="exact" if has_alpha else "ignore",
            grey=self.grey,
            **options,
        )
        return dictionary.find_array(
            haystack.array, channels=haystack.channels, max_count=most
        )


class _Later(collections.UserString):
    """A message that is worked out only if it is read.

    The highest score takes far longer to find than that none is high enough, and a
    program that waits for a button to appear never looks at it.
    """

    def __init__(self, text: Callable[[], str] | str) -> None:
        # UserString's methods make their results by calling the class with a str.
        self._text = text

    @property
    def data(self) -> str:  # type: ignore[override]
        self._text = self._text if isinstance(self._text, str) else self._text()
        return self._text

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (self.data,)
