"""Times OpenCV's matchTemplate for `cargo xtask bench`, and judges twod's answers.

The one argument is a folder. Its job.json gives the sizes of the RGB pictures in
0.rgb (the text), 1.rgb and so on. For each threshold, a .places file holds twod's
matches as rows of three 32-bit numbers: pattern, y and x. The result is JSON on
standard output.
"""

import json
import statistics
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

import cv2
import numpy as np
from cv2.typing import MatLike
from numpy.typing import NDArray

# A score this near the threshold may fall on either side.
MARGIN = 1e-4


@dataclass
class Verdict:
    """Counts of places, over all patterns and thresholds."""

    agreed: int = 0
    # OpenCV sums in 32-bit floats, so it errs in nearly flat windows.
    rounded: int = 0
    wrong: int = 0


def exact_score(text: MatLike, pattern: MatLike, y: int, x: int) -> float:
    """The score of one place from its definition, in 64-bit floats."""
    height, width = pattern.shape[:2]
    window = np.asarray(text[y : y + height, x : x + width], dtype=np.float64)
    wanted = np.asarray(pattern, dtype=np.float64)
    window = window - window.mean(axis=(0, 1))
    wanted = wanted - wanted.mean(axis=(0, 1))
    energy = float((window * window).sum() * (wanted * wanted).sum())
    return float((window * wanted).sum() / np.sqrt(energy)) if energy > 0 else 0.0


def judge(
    verdict: Verdict,
    text: MatLike,
    pattern: MatLike,
    places: list[tuple[float, NDArray[np.uint32]]],
) -> None:
    """Compares twod's places with OpenCV's. The definition settles each dispute."""
    scores = cv2.matchTemplate(text, pattern, cv2.TM_CCOEFF_NORMED)
    for threshold, found in places:
        by_opencv = scores >= threshold
        by_twod = np.zeros_like(by_opencv)
        by_twod[found[:, 0], found[:, 1]] = True
        verdict.agreed += int(np.count_nonzero(by_opencv & by_twod))
        for y, x in np.argwhere(by_opencv != by_twod):
            score = exact_score(text, pattern, y, x)
            is_right = by_twod[y, x] == (score >= threshold)
            if is_right or abs(score - threshold) <= MARGIN:
                verdict.rounded += 1
            else:
                verdict.wrong += 1


def prepare(picture: MatLike, grey: bool) -> MatLike:
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY) if grey else picture


def time_search(
    pictures: list[MatLike], grey: bool, threshold: float
) -> tuple[float, float]:
    """The seconds to prepare the text, and to count the matches of all patterns."""
    start = time.perf_counter()
    text = prepare(pictures[0], grey)
    prepared = time.perf_counter()
    for pattern in pictures[1:]:
        scores = cv2.matchTemplate(text, prepare(pattern, grey), cv2.TM_CCOEFF_NORMED)
        np.count_nonzero(scores >= threshold)
    return prepared - start, time.perf_counter() - prepared


def main(folder: Path) -> None:
    cv2.setNumThreads(1)
    cv2.ocl.setUseOpenCL(False)
    job = json.loads((folder / "job.json").read_text())
    grey: bool = job["grey"]
    thresholds: list[float] = job["thresholds"]
    pictures: list[MatLike] = [
        np.fromfile(folder / f"{index}.rgb", np.uint8).reshape(height, width, 3)
        for index, (width, height) in enumerate(job["sizes"])
    ]
    found = [
        np.fromfile(folder / f"{index}.places", np.uint32).reshape(-1, 3)
        for index in range(len(thresholds))
    ]

    # Judging comes first, so that OpenCV is warm when it is timed.
    verdict = Verdict()
    text = prepare(pictures[0], grey)
    for index, pattern in enumerate(pictures[1:]):
        places = [
            (threshold, rows[rows[:, 0] == index, 1:])
            for threshold, rows in zip(thresholds, found, strict=True)
        ]
        judge(verdict, text, prepare(pattern, grey), places)

    times = [time_search(pictures, grey, thresholds[0]) for _ in range(job["rounds"])]
    result = {
        "text_seconds": statistics.median(first for first, _ in times),
        "pattern_seconds": statistics.median(second for _, second in times),
    }
    json.dump(result | asdict(verdict), sys.stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
