"""Times calls of the Python package for `cargo xtask bench`.

The one argument is a folder. Its sizes.json gives the height and width of each RGB
picture in pixels.rgb: the text, and then the patterns. Each line of standard input
names a job, and is answered with the number of matches and the seconds of one call.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sized
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import twod_search as twod

# One tiny call is too short for the clock, so this many are timed together.
TINY_CALLS = 1000


def read_pictures(folder: Path) -> Iterator[NDArray[np.uint8]]:
    pixels, start = np.fromfile(folder / "pixels.rgb", np.uint8), 0
    for height, width in json.loads((folder / "sizes.json").read_text()):
        end = start + height * width * 3
        yield pixels[start:end].reshape(height, width, 3)
        start = end


def main(folder: Path) -> None:
    text, *patterns = read_pictures(folder)
    crops = twod.Dictionary(patterns)
    largest = max(patterns, key=np.size)
    tiny = np.arange(64, dtype=np.uint8).reshape(8, 8)
    one = twod.Dictionary(tiny[2:4, 3:5])
    jobs: dict[str, tuple[Callable[[], Sized], int]] = {
        "screen": (lambda: crops.find_array(text, threads=1), 1),
        "objects": (lambda: crops.find(text, threads=1), 1),
        "tiny": (lambda: one.find_array(tiny), TINY_CALLS),
        "tiny-screen": (lambda: crops.find_array(largest), TINY_CALLS),
    }
    # The first search builds the index, which is not timed here.
    for call, _ in jobs.values():
        call()
    for line in sys.stdin:
        call, calls = jobs[line.strip()]
        started = time.perf_counter()
        for _ in range(calls):
            found = call()
        seconds = (time.perf_counter() - started) / calls
        print(json.dumps([len(found), seconds]), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
