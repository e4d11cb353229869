"""find_in_array gives what one search of the whole array gives, for any chunks."""

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from support import DESKTOP, ICONS

import twod_search as twod
from twod_search.dask import find_in_array

# One search of the whole array says why it found nothing.
pytestmark = pytest.mark.filterwarnings("ignore::twod_search.SearchWarning")


def assert_same(dictionary, array, chunks, **options):
    expected = dictionary.find_array(array, **options)
    lazy = find_in_array(dictionary, da.from_array(array, chunks=chunks), **options)
    found = lazy.compute(scheduler="sync")
    assert found.dtypes.equals(lazy.dtypes)
    pd.testing.assert_frame_equal(
        found.reset_index(drop=True), pd.DataFrame(expected).astype(found.dtypes)
    )
    return len(found)


def uneven_chunks(random, length, longest):
    cuts = np.cumsum(random.integers(0, longest + 1, 8 * length))
    return tuple(np.diff([0, *cuts[cuts < length], length]).tolist())


@settings(max_examples=80)
@given(
    seed=st.integers(0, 2**32),
    rules=st.sampled_from(
        [
            {},
            {"mismatches": 1},
            {"tolerance": 1},
            {"score": 0.6},
            {"symmetries": "all"},
            {"scale": [1, 2]},
            {"best": True, "mismatches": 2},
        ]
    ),
    overlap=st.booleans(),
    best=st.sampled_from([None, None, True, False]),
    max_count=st.sampled_from([None, None, 0, 3]),
    region=st.sampled_from([None, None, (3, 2, 14, 99), (-2, -3, 12, 11)]),
)
def test_no_match_is_lost_or_doubled_at_a_seam(seed, rules, **options):
    random = np.random.default_rng(seed)
    shape = random.integers(6, 24, 2).tolist()
    array = (random.random(shape) < random.random()).astype(np.uint8) * 2
    patterns = []
    for height, width in random.integers(1, 6, (3, 2)):
        y, x = random.integers(0, (shape[0] - height, shape[1] - width))
        patterns.append(array[y : y + height, x : x + width])
    longest = random.choice([1, 3, 12])
    chunks = tuple(uneven_chunks(random, length, longest) for length in shape)
    assert_same(twod.Dictionary(patterns, **rules), array, chunks, **options)


def test_each_place_is_searched_once():
    dictionary = twod.Dictionary([np.zeros((4, 3), int)])
    assert assert_same(dictionary, np.zeros((20, 17), int), (1, 5)) == 17 * 15


@pytest.mark.parametrize("options", [{}, {"best": True}, {"overlap": False}])
@pytest.mark.parametrize("rules", [{"symmetries": "flips"}, {"similar": True}])
def test_a_picture_in_colour(rules, options):
    desktop = np.asarray(Image.open(DESKTOP).convert("RGB"))
    wall = np.tile(desktop[..., ::-1], (3, 2, 1))
    icons = twod.Dictionary(ICONS, **rules)
    assert assert_same(icons, wall, (101, 163, 1), channels="bgr", **options) >= 3


def test_a_dictionary_is_searched_as_it_was_when_the_search_was_defined():
    array = np.arange(36).reshape(6, 6)
    dictionary = twod.Dictionary({"gone": array[:2, :2], "kept": array[2:4, 2:4]})
    dictionary.remove("gone")
    lazy = find_in_array(dictionary, array)
    dictionary.add("late", array[:1, :1])
    assert lazy.compute()[["name", "index", "x"]].values.tolist() == [["kept", 1, 2]]


def test_nothing_is_read_until_asked_and_then_each_chunk_once():
    reads = []

    def read(block_id=None):
        reads.append(block_id)
        return np.zeros((5, 5), np.uint8)

    array = da.map_blocks(read, chunks=((5,) * 3, (5,) * 4), meta=np.empty(0, np.uint8))
    lazy = find_in_array(twod.Dictionary([np.ones((3, 3), np.uint8)]), array)
    assert (reads, lazy.npartitions) == ([], 3)
    with dask.config.set(scheduler="threads"):
        assert len(lazy) == 0
    assert sorted(reads) == list(np.ndindex(3, 4))


def test_empty_arrays_and_dictionaries_have_no_match():
    ones = np.ones((4, 4), np.uint8)
    assert assert_same(twod.Dictionary(), ones, 2) == 0
    assert assert_same(twod.Dictionary([ones]), ones, 2, region=(9, 9, 5, 5)) == 0


def test_wrong_arguments_are_refused_at_once():
    dictionary, array = twod.Dictionary([np.ones((2, 2), int)]), da.ones((4, 4))
    with pytest.raises(TypeError, match=r"twod_search\.Dictionary"):
        find_in_array([np.ones((2, 2))], array)
    with pytest.raises(TypeError, match="Dask, Zarr or NumPy"):
        find_in_array(dictionary, "large.zarr")
    with pytest.raises(TypeError, match="complex"):
        find_in_array(dictionary, array.astype(complex))
    with pytest.raises(TypeError, match="overlap"):
        find_in_array(dictionary, array, overlap="no")
    with pytest.raises(ValueError, match=r"\(3, 9, 9\)"):
        find_in_array(dictionary, da.ones((3, 9, 9)))
    with pytest.raises(ValueError, match="compute_chunk_sizes"):
        find_in_array(dictionary, array[array[:, 0] > 0])
