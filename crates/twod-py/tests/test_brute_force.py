"""Every exhaustive search against a NumPy brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.lib.stride_tricks import sliding_window_view

import twod_search as twod

pytestmark = pytest.mark.filterwarnings("ignore:.*larger than the input")

TRANSFORMS = {
    "identity": lambda a: a,
    "flip-horizontal": lambda a: a[:, ::-1],
    "flip-vertical": lambda a: a[::-1],
    "rotate-90": lambda a: np.rot90(a, -1),
    "rotate-180": lambda a: np.rot90(a, 2),
    "rotate-270": lambda a: np.rot90(a),
    "transpose": lambda a: a.swapaxes(0, 1),
    "anti-transpose": lambda a: np.rot90(a, 2).swapaxes(0, 1),
}
SYMMETRIES = {
    "none": ["identity"],
    "flips": ["identity", "flip-horizontal", "flip-vertical", "rotate-180"],
    "rotations": ["identity", "rotate-90", "rotate-180", "rotate-270"],
    "all": list(TRANSFORMS),
}
NUMBERS = ["u1", "u2", ">u2", "u4", "u8", "i1", "i2", ">i4", "i8", "f2", "f4", ">f8"]


def unaligned(array):
    memory = np.zeros(array.nbytes + 1, np.uint8)[1:]
    copy = memory.view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def padded(array):
    larger = np.ones([2 * side + 1 for side in array.shape], array.dtype)
    view = larger[(slice(1, None, 2),) * array.ndim]
    view[...] = array
    return view


def cropped(array):
    margins = [(1, 2), (2, 1), (0, 0)][: array.ndim]
    return np.pad(array, margins).astype(array.dtype)[1:-2, 2:-1]


# Each gives the same values in other memory.
LAYOUTS = [
    np.ascontiguousarray,
    np.asfortranarray,
    unaligned,
    padded,
    cropped,
    lambda a: np.flip(np.flip(a).copy()),
    lambda a: a[::-1].copy()[::-1],
    lambda a: a[..., ::-1].copy()[..., ::-1],
]


@st.composite
def scenes(draw):
    """A periodic image of few levels with some flaws, and patterns cut from it."""
    channels = draw(st.sampled_from([(), (3,)]))
    dtype = draw(st.sampled_from(["u1", "i8", ">i2"] if channels else [*NUMBERS, "?"]))
    levels = st.integers(0, 1 if dtype == "?" else 3)
    size = st.tuples(st.integers(1, 14), st.integers(1, 14))
    (height, width), period = draw(size), draw(size)
    tile = draw(arrays(np.uint8, period + channels, elements=levels))
    image = tile[np.arange(height) % period[0]][:, np.arange(width) % period[1]]
    place = st.tuples(st.integers(0, height - 1), st.integers(0, width - 1))
    for flaw in draw(st.lists(place, max_size=3)):
        image[flaw] = draw(levels)
    patterns = []
    for y, x in draw(st.lists(place, min_size=1, max_size=4)):
        rows, columns = draw(st.integers(1, 5)), draw(st.integers(1, 5))
        pattern = image[y : y + rows, x : x + columns].copy()
        if draw(st.booleans()):
            pattern[-1, -1] = draw(levels)
        patterns.append(pattern)
    layout = st.sampled_from(LAYOUTS)
    laid = [draw(layout)(cells.astype(dtype)) for cells in [image, *patterns]]
    return laid[0], laid[1:]


def windows(image, pattern):
    """The windows as (y, x, row, column, channel), and the pattern like one of them."""
    image, pattern = (np.atleast_3d(a).astype(float) for a in (image, pattern))
    if any(p > i for p, i in zip(pattern.shape, image.shape, strict=True)):
        return np.zeros((0, 0, *pattern.shape)), pattern
    return sliding_window_view(image, pattern.shape)[:, :, 0], pattern


def brute_force(image, patterns, tolerance, mismatches, symmetries, scale):
    found = []
    for index, pattern in enumerate(patterns):
        for factor in scale:
            forms = []
            for transform in SYMMETRIES[symmetries]:
                form = TRANSFORMS[transform](
                    pattern.repeat(factor, 0).repeat(factor, 1)
                )
                if any(np.array_equal(form, other) for other in forms):
                    continue
                forms.append(form)
                seen, wanted = windows(image, form)
                differences = np.abs(seen - wanted).max(axis=4)
                counts = (differences > (tolerance or 0)).sum(axis=(2, 3))
                for y, x in np.argwhere(counts <= mismatches).tolist():
                    largest = None if tolerance is None else differences[y, x].max()
                    box = x, y, form.shape[1], form.shape[0]
                    details = None, factor, transform, counts[y, x], largest
                    found.append(twod.Match(str(index), index, *box, *details))
    return sorted(found, key=lambda match: (match.y, match.x))


def overlap(a, b):
    across = a.x < b.x + b.width and b.x < a.x + a.width
    return across and a.y < b.y + b.height and b.y < a.y + a.height


def without_overlaps(matches):
    kept = []
    for match in sorted(matches, key=lambda m: (m.mismatches, m.difference or 0)):
        if not any(overlap(match, other) for other in kept):
            kept.append(match)
    return [match for match in matches if match in kept]


@given(
    scenes(),
    st.fixed_dictionaries(
        {
            "tolerance": st.sampled_from([None, None, 0, 1]),
            "mismatches": st.sampled_from([0, 0, 1, 3]),
            "symmetries": st.sampled_from(list(SYMMETRIES)),
            "scale": st.sampled_from([[1], [1], [1, 2]]),
        }
    ),
    st.sampled_from(["fast", "small"]),
    st.sampled_from(["auto", "linear"]),
)
def test_limits_on_differences(scene, options, profile, engine):
    image, patterns = scene
    dictionary = twod.Dictionary(patterns, profile=profile, engine=engine, **options)
    expected = brute_force(image, patterns, **options)
    assert dictionary.find(image) == expected
    assert dictionary.count(image) == len(expected)
    assert dictionary.find(image, overlap=False) == without_overlaps(expected)
    assert dictionary.find(image, max_count=2) == expected[:2]


@pytest.mark.filterwarnings("ignore:.*wholly outside")
@given(
    scenes(),
    st.tuples(*[st.integers(-3, 8)] * 2, *[st.integers(1, 14)] * 2),
)
def test_region(scene, region):
    image, patterns = scene
    x, y, width, height = region
    expected = [
        m
        for m in brute_force(image, patterns, None, 0, "none", [1])
        if x <= m.x <= x + width - m.width and y <= m.y <= y + height - m.height
    ]
    assert twod.Dictionary(patterns).find(image, region=region) == expected


def scores(image, pattern):
    seen, wanted = windows(image, pattern)
    if not np.ptp(wanted, axis=(0, 1)).any():
        return (seen == wanted).all(axis=(2, 3, 4)).astype(float)
    seen = seen - seen.mean(axis=(2, 3), keepdims=True)
    wanted = wanted - wanted.mean(axis=(0, 1))
    norms = np.sqrt((seen**2).sum(axis=(2, 3, 4)) * (wanted**2).sum())
    return (seen * wanted).sum(axis=(2, 3, 4)) / np.where(norms > 1e-9, norms, np.inf)


@given(scenes(), st.sampled_from([-1, 0.3, 0.9]))
def test_scores(scene, least):
    image, patterns = scene
    found = twod.Dictionary(patterns, score=least).find_array(image)
    best = twod.Dictionary(patterns).find(image, best=True)
    for index, pattern in enumerate(patterns):
        expected, own = scores(image, pattern), found[found["index"] == index]
        is_found = np.zeros(expected.shape, bool)
        is_found[own["y"], own["x"]] = True
        assert is_found[expected > least + 1e-4].all()
        assert not is_found[expected < least - 1e-4].any()
        np.testing.assert_allclose(own["score"], expected[is_found], atol=1e-4)
        (top,) = (match for match in best if match.index == index)
        assert expected[top.y, top.x] == pytest.approx(expected.max(), abs=1e-4)


@given(scenes(), st.data())
def test_masked_cells_of_a_pattern_match_anything(scene, data):
    image, (pattern, *_) = scene
    mask = data.draw(arrays(bool, pattern.shape))
    mask[0, 0] = False
    seen, wanted = windows(image, pattern)
    is_free = np.atleast_3d(mask).any(axis=2, keepdims=True)
    expected = np.argwhere(((seen == wanted) | is_free).all(axis=(2, 3, 4))).tolist()
    found = twod.find(np.ma.array(pattern, mask=mask), image)
    assert [[match.y, match.x] for match in found] == expected


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_a_large_array_on_any_number_of_threads(threads):
    image = np.random.default_rng(1).integers(2, size=(700, 400), dtype=np.uint8)
    patterns = [image[:3, :3], image[40:44, 7:10]]
    expected = brute_force(image, patterns, None, 0, "none", [1])
    assert len(expected) > 500
    assert twod.Dictionary(patterns).find(image, threads=threads) == expected
