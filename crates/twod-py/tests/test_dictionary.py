"""A dictionary as a Python object, and the matches and pictures that come of it."""

import copy
import dataclasses
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from support import DESKTOP, ICONS, noise, places, program

import twod_search as twod

SCENE = noise(30, 40, 3)
CROPS = {name: SCENE[y : y + 4, 2:8] for name, y in [("a", 0), ("bé", 9), ("c", 20)]}


def found_in_scene(dictionary):
    return [(match.name, match.index) for match in dictionary.find(SCENE)]


def test_names_of_each_source():
    arrow, sheet = ICONS / "arrow.png", twod.Sheet(SCENE, (20, 30))
    assert twod.Dictionary(CROPS).names == ["a", "bé", "c"]
    assert twod.Dictionary(ICONS).names == [str(p) for p in sorted(ICONS.iterdir())]
    assert twod.Dictionary(ICONS.glob("arrow.*")).names == [str(arrow)]
    assert twod.Dictionary([SCENE, arrow, sheet]).names == [
        "0",
        str(arrow),
        "2#0",
        "2#1",
    ]
    assert twod.Dictionary({"s": sheet, "a": arrow}).names == ["s#0", "s#1", "a"]
    assert twod.Dictionary(SCENE).names == ["0"]


def test_add_and_remove_keep_indices():
    crops = twod.Dictionary(CROPS)
    assert found_in_scene(crops) == [("a", 0), ("bé", 1), ("c", 2)]
    crops.remove("a")
    assert crops.add("a", CROPS["a"]) == 3
    crops.remove("c")
    assert found_in_scene(crops) == [("a", 3), ("bé", 1)]
    assert (len(crops), list(crops)) == (2, ["bé", "a"])
    assert [name in crops for name in ["a", "c", "", 0]] == [True, False, False, False]
    with pytest.raises(KeyError, match="'c'"):
        crops.remove("c")
    with pytest.raises(twod.Error, match="already has a pattern named a"):
        crops.add("a", CROPS["c"])


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("duplicate", [pickled, copy.copy, copy.deepcopy])
def test_a_copy_keeps_indices_and_is_its_own(duplicate):
    crops = twod.Dictionary(CROPS)
    crops.remove("a")
    crops.remove("c")
    other = duplicate(crops)
    assert other.add("d", CROPS["c"]) == 3
    assert found_in_scene(other) == [("bé", 1), ("d", 3)]
    assert found_in_scene(crops) == [("bé", 1)]


@pytest.mark.parametrize(
    "options",
    [
        {"similar": True, "scale": "auto", "symmetries": "flips", "grey": True},
        {"score": 0.9, "tolerance": 40.5, "mismatches": 2, "scale": (0.8, 1.0)},
        {"alpha": "ignore", "wildcard": ("#ff00ff",), "odd_alive": True, "best": True},
        {"profile": "small", "engine": "linear", "memory_limit": 5_000_000},
        {"channels": "bgr", "labels": "row", "decimal": "comma", "empty_cell": -1},
        {"text_format": "csv", "stored_orientation": True},
    ],
    ids=lambda options: next(iter(options)),
)
def test_every_option_survives_a_pickle(options):
    original = twod.Dictionary(ICONS, **options)
    assert original.options.items() >= options.items()
    for other in [pickled(original), twod.Dictionary(ICONS, **original.options)]:
        assert other.options == original.options
        assert other.find(DESKTOP) == original.find(DESKTOP)


def test_a_pickle_keeps_what_a_saved_file_does_not():
    twice = twod.Dictionary([ICONS / "arrow.png"] * 2)
    assert pickled(twice).find(DESKTOP) == twice.find(DESKTOP) != []
    # A pattern that was named itself is never left out.
    mixed = pickled(twod.Dictionary({"text": b"ab\n", "crop": CROPS["a"]}))
    with pytest.raises(twod.Error, match="cannot be searched for text"):
        mixed.find(SCENE)
    table = pickled(twod.Dictionary([[[7]]], text_format="csv", empty_cell=7))
    assert places(table.find(b"1,,3\n")) == [(1, 0)]
    masked = pickled(twod.Dictionary(np.ma.masked_equal([[1, 0, 3]], 0)))
    assert masked.count([[1, 2, 3]]) == 1
    tiles = twod.Dictionary({"tile": twod.Sheet(SCENE, (10, 10))})
    tiles.remove("tile#1")
    assert found_in_scene(pickled(tiles)) == [
        (f"tile#{n}", n) for n in [0, *range(2, 12)]
    ]
    assert len(pickled(twod.Dictionary())) == 0


def test_a_damaged_pickle_is_refused():
    snapshot, *rest = twod.Dictionary(CROPS).__getstate__()
    for damaged in [snapshot[:20], snapshot[:-1], bytes(8) + snapshot[8:]]:
        with pytest.raises(twod.Error, match=r"damaged|truncated"):
            twod.Dictionary().__setstate__((damaged, *rest))


def test_saved_options_hold_unless_overridden():
    file = io.BytesIO()
    twod.Dictionary(CROPS, tolerance=3).save(file)
    saved, brighter = file.getvalue(), SCENE | 1
    assert twod.Dictionary.load(saved).count(brighter) == 3
    assert twod.Dictionary.load(saved, tolerance=0).count(brighter) == 0
    assert twod.Dictionary.load(saved, ignore_stored=True).count(brighter) == 0
    more = twod.Dictionary({"d": SCENE[25:]}, saved=saved)
    assert [match.name for match in more.find(brighter)] == ["a", "bé", "c", "d"]


def test_numpy_scalars_are_options():
    crops = twod.Dictionary(
        CROPS,
        tolerance=np.uint8(2),
        score=np.float32(0.5),
        mismatches=np.int64(1),
        grey=np.True_,
        scale=np.array([1, 2]),
    )
    region, one = np.array([0, 5, 40, 25]), np.int16(1)
    found = crops.find(SCENE, region=region, overlap=np.False_, threads=one)
    assert places(found) == [(2, 9), (2, 20)]
    assert crops.largest_size == (12, 8)


def test_reprs():
    assert repr(twod.Dictionary(CROPS)) == "<Dictionary of 3 patterns>"
    one = twod.Dictionary({"a": CROPS["a"]}, score=0.9, channels="bgr")
    assert repr(one) == "<Dictionary of 1 pattern, score=0.9, channels='bgr'>"
    assert repr(one.find(SCENE)) == (
        "[Match(name='a', index=0, x=2, y=0, width=6, height=4, score=1.0)]"
    )


def test_matches_are_plain_values():
    crops = twod.Dictionary(CROPS, tolerance=1)
    found, array = crops.find(SCENE), crops.find_array(SCENE)
    assert (found[1].center, found[1].box) == ((5, 11), (2, 9, 6, 4))
    assert {*pickled(found)} == {*found}
    assert array.dtype.names == tuple(f.name for f in dataclasses.fields(twod.Match))
    assert not array.dtype.hasobject
    assert np.isnan(array["score"]).all()
    tables = [pd.DataFrame(rows).drop(columns="score") for rows in [found, array]]
    pd.testing.assert_frame_equal(*tables, check_dtype=False)


def test_draw_gives_the_programs_picture(folder):
    icons = twod.Dictionary(ICONS)
    assert program("find", "-p", ICONS, "--draw", "theirs.png", DESKTOP).returncode == 0
    expected = np.asarray(Image.open("theirs.png").convert("RGBA"))
    picture = twod.draw(DESKTOP, icons.find(DESKTOP))
    picture.save("ours.png")
    bgr = np.asarray(Image.open(DESKTOP).convert("RGB"))[..., ::-1]
    for ours in [
        picture,
        Image.open("ours.png").convert("RGBA"),
        Image.open(io.BytesIO(picture._repr_png_())).convert("RGBA"),
        twod.draw(bgr, icons.find_array(DESKTOP), channels="bgr"),
    ]:
        np.testing.assert_array_equal(np.asarray(ours), expected)
    assert not np.array_equal(twod.draw(DESKTOP, []), expected)
    firsts = [icons.find(DESKTOP)[0], icons.find_array(DESKTOP)[0]]
    np.testing.assert_array_equal(*(twod.draw(DESKTOP, first) for first in firsts))


def test_draw_leaves_out_what_is_not_on_the_page():
    plain = np.asarray(twod.draw(SCENE, []))
    inside = twod.Match("a", 0, 35, 25, 10, 10)
    assert not np.array_equal(twod.draw(SCENE, inside), plain)
    for change in [{"page": 1}, {"x": 40}, {"y": -10}, {"width": -1}, {"x": 2**62}]:
        elsewhere = dataclasses.replace(inside, **change)
        np.testing.assert_array_equal(twod.draw(SCENE, [elsewhere]), plain)
    with pytest.raises(TypeError, match="results of find"):
        twod.draw(SCENE, [(1, 2, 3, 4)])
    with pytest.raises(twod.Error, match="empty"):
        twod.draw(SCENE[:0], [])
    with pytest.raises(ValueError, match=r"end it in \.png"):
        twod.draw(SCENE, []).save("picture.jpg")
