"""Times twod_search.pyscreeze beside pyscreeze with OpenCV. Usage: locate.py DATA

It needs Linux and a release build of the package.
Each side has one core, whose time is compared.
"""

import itertools
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import pyscreeze
from PIL import Image

from twod_search import pyscreeze as ours

ROUNDS = 3
NEEDLE_SIZES = [(16, 16), (32, 32), (90, 30), (200, 100)]
# The least standard deviation of a needle's rows and of its columns, in levels.
LEAST_DETAIL = 10


def needle_of(screen: Image.Image, size: tuple[int, int], seed: int) -> Image.Image:
    random = np.random.default_rng(seed)
    while True:
        x, y = random.integers(0, np.subtract(screen.size, size)).tolist()
        needle = screen.crop((x, y, x + size[0], y + size[1]))
        grey = np.asarray(needle.convert("L"))
        if min(grey.std(axis=0).mean(), grey.std(axis=1).mean()) > LEAST_DETAIL:
            return needle


def speed(needle: str, haystack: Any, **options: Any) -> tuple[float, bool]:
    """twod's speed over pyscreeze's, and whether their boxes are the same."""

    def timed(locate_all: Callable[..., Any]) -> tuple[float, list[Any]]:
        start = time.process_time()
        try:
            boxes = list(locate_all(needle, haystack, **options))
        except pyscreeze.ImageNotFoundException:
            boxes = []
        return time.process_time() - start, boxes

    ratios = []
    for _ in range(ROUNDS):
        their_time, expected = timed(pyscreeze.locateAll)
        our_time, boxes = timed(ours.locateAll)
        ratios.append(their_time / our_time)
    return statistics.median(ratios), boxes == expected


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    cv2.setNumThreads(1)
    paths = sorted(Path(sys.argv[1], "screens").glob("*.png"))
    screens = [Image.open(path).convert("RGB") for path in paths]
    haystacks: dict[str, list[Any]] = {
        "Pillow image": screens,
        "array": [np.asarray(screen)[..., ::-1].copy() for screen in screens],
        "PNG file": [str(path) for path in paths],
    }
    with tempfile.TemporaryDirectory() as folder:
        needles = [f"{folder}/{number}.png" for number in range(len(screens))]
        for number, size in zip(range(len(screens)), itertools.cycle(NEEDLE_SIZES)):
            needle_of(screens[number], size, number).save(needles[number])
        for form, grey, confidence in itertools.product(
            haystacks, [True, False], [0.999, 0.8]
        ):
            # Each screenshot is searched for a crop of itself, and of the one before.
            options = {"grayscale": grey, "confidence": confidence}
            results = [
                speed(needles[number - shift], haystack, **options)
                for number, haystack in enumerate(haystacks[form])
                for shift in (0, 1)
            ]
            ratios = [ratio for ratio, _ in results]
            print(
                f"{form}, {'grey' if grey else 'colour'}, {confidence}: "
                f"median {statistics.median(ratios):.1f}x, least {min(ratios):.1f}x, "
                f"same boxes in {sum(same for _, same in results)} of {len(results)}"
            )


if __name__ == "__main__":
    main()
