"""Times twod_search.dask on local clusters. Usage: cluster.py DATA [files|array]...

It needs Linux, a release build of the package, Zarr, and 6 GB of temporary disk.
"""

import pickle
import re
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.array
import distributed
import numpy as np
import zarr
from PIL import Image

import twod_search as twod
from twod_search.dask import find_in_array, find_in_files

FILES = 2000
PATTERNS = 1000
PATTERN_SIDE = 32
ARRAY_SIDE = 100_000
CHUNK_SIDE = 4000


def peak_megabytes() -> int:
    peak = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(peak[0]) * 1024 // 10**6


def run(label: str, workers: int, define: Callable[[], Any]) -> Any:
    """Computes a collection on a new cluster, and prints what that took."""
    cluster = distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        memory_limit="1GB",
        dashboard_address=None,
    )
    with cluster, distributed.Client(cluster) as client:
        client.run(lambda: __import__("twod_search.dask") and None)
        start, own_start = time.perf_counter(), time.process_time()
        search = define()
        found = search.compute()
        seconds, own = time.perf_counter() - start, time.process_time() - own_start
        peak = max(client.run(peak_megabytes).values())
    print(
        f"{label}, {workers} worker(s): {seconds:.1f} s, "
        f"{peak} MB at a worker's peak, {own:.1f} s of CPU in client and scheduler, "
        f"{len(search.optimize().dask)} tasks"
    )
    return found


def files(data: Path, folder: Path) -> None:
    """Copies of the screenshots, and varied crops of them."""
    screens = sorted((data / "screens").glob("*.png"))
    pictures = [np.asarray(Image.open(path).convert("RGB")) for path in screens]
    random, crops = np.random.default_rng(0), list[Any]()
    while len(crops) < PATTERNS:
        picture = pictures[len(crops) % len(pictures)]
        y, x = random.integers(0, np.array(picture.shape[:2]) - PATTERN_SIDE)
        crop = picture[y : y + PATTERN_SIDE, x : x + PATTERN_SIDE]
        if (crop != crop[:1]).any() and (crop != crop[:, :1]).any():
            crops.append(crop)
    for number in range(FILES):
        (folder / f"{number}.png").write_bytes(
            screens[number % len(screens)].read_bytes()
        )
    dictionary = twod.Dictionary(crops)
    each = [dictionary.count(path) for path in screens]
    expected = sum(each[number % len(each)] for number in range(FILES))
    megabytes = len(pickle.dumps(dictionary)) / 1e6
    print(f"a dictionary of {megabytes:.1f} MB has {expected} matches")
    for workers in (1, 2):
        label = f"{FILES} screenshots"
        # There are too many matches for one worker to gather.
        count = run(label, workers, lambda: find_in_files(dictionary, folder).x.count())
        if count != expected:
            sys.exit(f"one process finds {expected} matches")


def array(_: Path, folder: Path) -> None:
    """Random cells of 16 values, with a pattern across each corner of four chunks."""
    random, half = np.random.default_rng(0), PATTERN_SIDE // 2
    shape, chunks = (ARRAY_SIDE, ARRAY_SIDE), (CHUNK_SIDE, CHUNK_SIDE)
    patterns = random.integers(0, 16, (PATTERNS, PATTERN_SIDE, PATTERN_SIDE), np.uint8)
    stored = zarr.create_array(folder, shape=shape, chunks=chunks, dtype="u1")
    count = ARRAY_SIDE // CHUNK_SIDE
    planted = {
        place: number for number, place in enumerate(np.ndindex(count + 1, count + 1))
    }
    for row, column in np.ndindex(count, count):
        side = CHUNK_SIDE + PATTERN_SIDE
        cells = np.frombuffer(random.bytes(side**2), np.uint8).reshape(side, side) & 15
        for down, across in np.ndindex(2, 2):
            pattern = patterns[planted[row + down, column + across]]
            corner = cells[down * CHUNK_SIDE :, across * CHUNK_SIDE :]
            corner[:PATTERN_SIDE, :PATTERN_SIDE] = pattern
        stored.blocks[row, column] = cells[half:-half, half:-half]
    expected = [
        [number, column * CHUNK_SIDE - half, row * CHUNK_SIDE - half]
        for (row, column), number in planted.items()
        if 0 < row < count and 0 < column < count
    ]
    dictionary = twod.Dictionary(list(patterns))
    cells = dask.array.from_zarr(folder)
    for workers in (1, 2):
        label = f"{ARRAY_SIDE}² cells"
        found = run(label, workers, lambda: find_in_array(dictionary, cells))
        if found[["index", "x", "y"]].to_numpy().tolist() != expected:
            sys.exit("the matches are not the patterns that were planted")


def main() -> None:
    benchmarks = {"files": files, "array": array}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(benchmarks):
        sys.exit(__doc__)
    for name in sys.argv[2:] or benchmarks:
        with tempfile.TemporaryDirectory() as folder:
            benchmarks[name](Path(sys.argv[1]), Path(folder))


if __name__ == "__main__":
    main()
