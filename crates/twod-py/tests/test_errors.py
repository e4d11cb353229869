"""Bad input gets an exception that says what to do, and doubtful input a warning."""

import errno
import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from support import DESKTOP, ICONS, noise

import twod_search as twod

SCENE = noise(20, 20, 3)
CROP = SCENE[2:6, 3:9]


@pytest.mark.parametrize(
    ("image", "error", "message"),
    [
        (None, TypeError, "must be an array, a Pillow image"),
        (7, TypeError, "not int"),
        (np.zeros(5), ValueError, r"shape \(5,\).*array\[None\]"),
        (np.uint8(5), ValueError, r"shape \(\)"),
        (np.zeros((3, 9, 9)), ValueError, "moveaxis"),
        (np.zeros((9, 9, 0)), ValueError, "1 to 4 channels"),
        (np.zeros((2, 9, 9, 3)), ValueError, "one at a time"),
        (np.zeros((9, 9), complex), TypeError, "complex128.*astype"),
        (np.zeros((9, 9), "M8[s]"), TypeError, "astype"),
        (np.zeros((9, 9), object), TypeError, "astype"),
        (np.zeros((9, 9), "u1,u1,u1"), TypeError, "astype"),
        (["a.png", "b.png"], TypeError, "one at a time"),
        ([np.eye(3), np.eye(3)], TypeError, "one at a time"),
        ([["ab", "c"]], TypeError, "single characters"),
        (np.full((9, 9, 3), "a"), twod.Error, "characters cannot be colour"),
        ([[1, 2], [3]], ValueError, "rows of one length"),
        (np.full((9, 9, 3), 256), twod.Error, "256, outside 0 to 255"),
        (np.full((9, 9, 3), 200.0), twod.Error, "200, outside 0 to 1"),
        (np.full((9, 9, 3), np.nan), twod.Error, "NaN, outside 0 to 1"),
        (np.broadcast_to(SCENE[0, 0], (10**6, 10**6, 3)), twod.Error, "limit"),
        (np.broadcast_to(np.float16(0), (10**6, 10**6)), twod.Error, "memory limit"),
        (b"", twod.Error, "empty"),
        (b"\0\1\2\3" * 9, twod.Error, "format"),
        (DESKTOP.read_bytes()[:900], twod.Error, "truncated"),
        (io.StringIO("ab"), TypeError, "binary mode"),
        ("a\0b", ValueError, "null character"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\0" not in value else "",
)
def test_a_bad_image(image, error, message):
    with pytest.raises(error, match=message):
        twod.Dictionary(CROP).find(image)
    with pytest.raises(error, match=message):
        twod.Dictionary({"bad": image})
    with pytest.raises(error, match=message):
        twod.draw(image, [])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"tolerence": 3}, TypeError, "did you mean 'tolerance'"),
        ({"gray": True}, TypeError, "did you mean 'grey'"),
        ({"zzz": 1}, TypeError, "use similar, tolerance"),
        ({"tolerance": "3"}, TypeError, "tolerance must be a number, not str"),
        ({"tolerance": True}, TypeError, "must be a number"),
        ({"tolerance": -1}, ValueError, "`tolerance` is -1"),
        ({"tolerance": 10**400}, ValueError, "too large"),
        ({"score": 90}, ValueError, "from -1 to 1"),
        ({"score": float("nan")}, ValueError, "from -1 to 1"),
        ({"similar": "yes"}, TypeError, "True or False"),
        ({"similar": True, "score": 0.9}, ValueError, "cannot go with `score`"),
        ({"scale": 1.5}, ValueError, "add `score` or `similar`"),
        ({"scale": "big"}, ValueError, "expected auto"),
        ({"scale": []}, ValueError, "numbers above 0"),
        ({"scale": 10**6}, ValueError, "past the limit"),
        ({"mismatches": -1}, ValueError, "0 or more"),
        ({"mismatches": 2**32}, ValueError, "4294967295 or less"),
        ({"mismatches": 1.0}, TypeError, "an integer, not float"),
        ({"symmetries": "both"}, ValueError, "'none', 'flips', 'rotations', 'all'"),
        ({"symmetries": True}, TypeError, "a string"),
        ({"wildcard": "red"}, ValueError, "#RRGGBB"),
        ({"wildcard": 0}, ValueError, "suits no pattern"),
        ({"channels": "BGR"}, ValueError, "one of"),
        ({"memory_limit": "lots"}, ValueError, "such as 4G"),
        ({"memory_limit": 10}, ValueError, "`memory_limit` raises it"),
        ({"region": (1, 2, 3)}, ValueError, r"\(x, y, width, height\)"),
        ({"region": (1, 2, 0, 4)}, ValueError, "above 0"),
        ({"region": (1, 2, 3.5, 4)}, TypeError, "integer"),
        ({"region": "1,2,3,4"}, TypeError, "a tuple"),
        ({"threads": 0}, ValueError, "1 or more"),
        ({"threads": 5000}, ValueError, "1024 or less"),
        ({"overlap": None}, TypeError, "True or False"),
        ({"page": 1}, ValueError, "no page 1"),
        ({"max_count": -1}, ValueError, "0 or more"),
    ],
    ids=str,
)
def test_a_bad_option(options, error, message):
    with pytest.raises(error, match=message):
        twod.find(CROP, SCENE, **options)


@pytest.mark.parametrize(
    ("patterns", "error", "message"),
    [
        ({1: CROP}, TypeError, "name must be a string"),
        ({"": CROP}, ValueError, "cannot be empty"),
        ({"none": CROP[:0]}, twod.Error, "none: it is empty"),
        (twod.Sheet(SCENE, 4), TypeError, r"\(width, height\)"),
        (twod.Sheet(SCENE, (0, 4)), ValueError, "width is 0"),
        (twod.Sheet(SCENE, (40, 4)), twod.Error, "too small"),
        ([[1, 2], [3, 4]], ValueError, "the pattern 0 has the shape"),
    ],
)
def test_bad_patterns(patterns, error, message):
    with pytest.raises(error, match=message):
        twod.Dictionary(patterns)


def test_what_belongs_elsewhere():
    with pytest.raises(TypeError, match=r"give it to find\(\)"):
        twod.Dictionary(CROP, region=(0, 0, 1, 1))
    with pytest.raises(TypeError, match=r"copy\.copy"):
        twod.Dictionary(twod.Dictionary(CROP))
    with pytest.raises(ValueError, match="filled"):
        twod.find(CROP, np.ma.masked_equal(SCENE, SCENE[0, 0, 0]))
    with pytest.raises(twod.Error, match="integers"):
        twod.find(CROP, np.zeros((9, 9), int))
    with pytest.raises(TypeError, match="a saved dictionary must be a path"):
        twod.Dictionary.load(SCENE)


USES_OF_A_FILE = {
    "pattern": twod.Dictionary,
    "named pattern": lambda path: twod.Dictionary({"name": path}),
    "sheet": lambda path: twod.Dictionary(twod.Sheet(path, (2, 2))),
    "add": lambda path: twod.Dictionary().add("name", path),
    "find": lambda path: twod.Dictionary(CROP).find(path),
    "count": lambda path: twod.Dictionary(CROP).count(path),
    "load": twod.Dictionary.load,
    "draw": lambda path: twod.draw(path, []),
}


@pytest.mark.parametrize("use", USES_OF_A_FILE)
def test_a_bad_file_is_named(use, folder):
    with pytest.raises(FileNotFoundError) as missing:
        USES_OF_A_FILE[use](Path("missing.png"))
    assert (missing.value.errno, missing.value.filename) == (
        errno.ENOENT,
        "missing.png",
    )

    Path("cut.png").write_bytes(DESKTOP.read_bytes()[:900])
    with pytest.raises(twod.Error, match=r"^cut\.png: ") as damaged:
        USES_OF_A_FILE[use]("cut.png")
    with open("cut.png", "rb") as file, pytest.raises(twod.Error, match=r"^cut\.png: "):
        USES_OF_A_FILE[use](file)

    for error in [missing.value, damaged.value]:
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy)) == (type(error), str(error))


def test_folders_and_saving(folder):
    crop = twod.Dictionary(CROP)
    with pytest.raises(IsADirectoryError):
        crop.find(ICONS)
    with pytest.raises(twod.Error, match="no file of a known format"):
        twod.Dictionary(folder)
    with pytest.raises(FileNotFoundError):
        crop.save("missing/icons.twod")
    Path("precious.txt").write_text("keep me")
    with pytest.raises(twod.Error, match=r"precious\.txt.*overwrite"):
        crop.save("precious.txt")
    assert Path("precious.txt").read_text() == "keep me"


def test_matches_and_copies_keep_to_the_memory_limit():
    dot = twod.Dictionary([[[0]]], memory_limit="1M")
    blank = np.zeros((300, 300), np.uint8)
    with pytest.raises(twod.Error, match=r"memory limit of 1048576, so use count\(\)"):
        dot.find_array(blank)
    assert dot.count(blank) == 90_000
    assert len(dot.find(blank, max_count=100)) == 100
    for large in [io.BytesIO(bytes(2 << 20)), Image.new("L", (2000, 2000))]:
        with pytest.raises(twod.Error, match="copying it takes"):
            dot.count(large)


def test_warnings_point_at_the_caller(folder):
    Image.fromarray(SCENE).save("scene.jpg")
    crop = twod.Dictionary(CROP)
    for use in [twod.Dictionary, crop.count, crop.find, lambda f: crop.add(f, f)]:
        with pytest.warns(twod.SearchWarning, match=r"scene\.jpg: lossy") as caught:
            use("scene.jpg")
        assert [warning.filename for warning in caught] == [__file__]

    with pytest.warns(twod.SearchWarning) as caught:
        twod.Dictionary([SCENE] * 9).find_array(CROP)
    assert [str(warning.message) for warning in caught] == [
        "0, 1, 2 and 6 more: the pattern is larger than the input or region"
    ]


ODD_VALUES = st.one_of(
    st.none(),
    st.booleans(),
    st.sampled_from([-(2**63), -1, 0, 1, 2, 2**31, 2**63 - 1, 2**64]),
    st.floats(),
    st.sampled_from(["auto", "all", "exact", "small", "bgrx", "#000000", "\udc80"]),
    st.lists(st.sampled_from([-(2**63), 0, 3, 2**63 - 1]), min_size=4, max_size=4),
)
OPTIONS = [*twod.Dictionary().options, "region", "overlap", "page", "max_count"]


@pytest.mark.filterwarnings("ignore::twod_search.SearchWarning")
@given(
    st.sampled_from(OPTIONS), ODD_VALUES, st.sampled_from(["similar", "best", "grey"])
)
def test_no_value_of_an_option_gives_another_exception(name, value, flag):
    try:
        found = twod.find(CROP, SCENE, **{flag: True, name: value})
    except (TypeError, ValueError) as error:
        assert str(error)
    else:
        assert all(m.x + m.width <= 20 and m.y + m.height <= 20 for m in found)
