"""The private calls with which Dask searches an array in chunks."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from support import DESKTOP, ICONS, assert_same_arrays, noise

import twod_search as twod

pytestmark = pytest.mark.filterwarnings("ignore:.*larger than the input")


def in_chunks(dictionary, image, size, **options):
    (top, bottom), (left, right) = dictionary._halo()
    worker, parts = pickle.loads(pickle.dumps(dictionary)), []
    starts = [range(0, image.shape[axis], size[axis]) for axis in (0, 1)]
    for y, x in itertools.product(*starts):
        origin = max(x - left, 0), max(y - top, 0)
        chunk = image[origin[1] : y + size[0] + bottom, origin[0] : x + size[1] + right]
        owned = x, y, size[1], size[0]
        parts.append(worker._candidates(chunk, origin=origin, owned=owned, **options))
    return dictionary._choose(np.concatenate(parts[::-1]), **options)


@given(
    st.integers(0, 1000),
    st.sampled_from(
        [
            {},
            {"mismatches": 2, "symmetries": "all"},
            {"tolerance": 1, "mismatches": 1, "scale": [1, 2]},
            {"score": 0.5, "scale": [0.8, 1, 1.5]},
            {"score": 0.2, "tolerance": 1},
        ]
    ),
    st.tuples(st.integers(2, 12), st.integers(2, 12)),
    st.fixed_dictionaries(
        {
            "overlap": st.booleans(),
            "best": st.booleans(),
            "max_count": st.sampled_from([None, None, 3]),
        }
    ),
)
def test_chunks_give_what_the_whole_does(seed, rules, size, options):
    image = noise(15, 17, seed=seed, levels=2 + seed % 2)
    patterns = [image[:2, :3], image[9:13, 4:6], image[:2, :3], image[-1:, -2:]]
    dictionary = twod.Dictionary(patterns, **rules)
    expected = dictionary.find_array(image, **options)
    assert len(expected) > 0
    assert_same_arrays(in_chunks(dictionary, image, size, **options), expected)


@pytest.mark.parametrize(
    ("size", "options"),
    [((97, 2000), {}), ((450, 333), {"overlap": False}), ((500, 500), {"best": True})],
)
def test_similar_things_at_a_seam(size, options):
    desktop = Image.open(DESKTOP).convert("RGB")
    larger = desktop.resize([side * 5 // 4 for side in desktop.size], Image.LANCZOS)
    image = np.tile(larger, (3, 3, 1))[:800, :1100]
    dictionary = twod.Dictionary(ICONS, similar=True, scale=[1, 1.25])
    expected = dictionary.find_array(image, **options)
    assert len(expected) >= len(dictionary) and (expected["score"] < 1).all()
    assert_same_arrays(in_chunks(dictionary, image, size, **options), expected)


def test_a_flat_area_gets_no_two_boxes_for_one_place():
    dictionary = twod.Dictionary(np.zeros((7, 7, 3), np.uint8), similar=True)
    found = in_chunks(dictionary, np.zeros((90, 90, 3), np.uint8), (30, 30))
    assert len(found) > 100
    for a, b in itertools.combinations(found[["x", "y"]].tolist(), 2):
        assert max(7 - abs(a[0] - b[0]), 0) * max(7 - abs(a[1] - b[1]), 0) <= 0.3 * 49
