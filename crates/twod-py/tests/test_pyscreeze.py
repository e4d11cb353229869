"""twod_search.pyscreeze beside the real package, which uses OpenCV."""

import pickle
import struct
import subprocess
import sys

import cv2
import numpy as np
import pyscreeze
import pytest
from PIL import Image, PngImagePlugin

from twod_search import _opencv_pixels
from twod_search import pyscreeze as ours

real_locate_all = pyscreeze._locateAll_opencv


def scene(seed):
    """Smooth colours with noise, and a needle that is there three times, once faded."""
    random = np.random.default_rng(seed)
    coarse = random.integers(0, 256, (9, 12, 3), dtype=np.uint8)
    haystack = cv2.resize(coarse, (120, 90), interpolation=cv2.INTER_CUBIC)
    haystack ^= random.integers(0, 8, haystack.shape, dtype=np.uint8)
    haystack[60:, :40] = 200
    needle = haystack[10:27, 20:41].copy()
    haystack[42:59, 90:111] = needle
    haystack[70:87, 51:72] = needle // 2 + 40
    return needle, haystack


def outcome(function, *arguments, **options):
    try:
        return list(function(*arguments, **options))
    except (OSError, TypeError, ValueError, pyscreeze.PyScreezeException) as error:
        return type(error), str(error)


def assert_same(needle, haystack, **options):
    expected = outcome(real_locate_all, needle, haystack, **options)
    assert outcome(ours.locateAll, needle, haystack, **options) == expected
    return expected


def as_file(pixels, path, **options):
    Image.fromarray(pixels).save(path, **options)
    return str(path)


def with_alpha(pixels):
    return np.dstack([pixels, pixels[::-1, :, 0] // 128 * 255])


FORMS = {
    "array": lambda pixels, _: pixels[..., ::-1].copy(),
    "pillow": lambda pixels, _: Image.fromarray(pixels),
    "pillow-alpha": lambda pixels, _: Image.fromarray(with_alpha(pixels)),
    "png": lambda pixels, path: as_file(with_alpha(pixels), f"{path}.png"),
    "bmp": lambda pixels, path: as_file(pixels, f"{path}.bmp"),
}


@pytest.mark.parametrize("grayscale", [None, False])
@pytest.mark.parametrize("haystack_form", FORMS)
@pytest.mark.parametrize("needle_form", FORMS)
def test_each_form_gives_the_same_boxes(
    needle_form, haystack_form, grayscale, tmp_path
):
    needle, haystack = scene(1)
    needle = FORMS[needle_form](needle, tmp_path / "needle")
    haystack = FORMS[haystack_form](haystack, tmp_path / "haystack")
    assert len(assert_same(needle, haystack, grayscale=grayscale)) == 3
    assert len(assert_same(needle, haystack, grayscale=grayscale, confidence=0.8)) > 9


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "options",
    [
        {"confidence": "0.9"},
        {"confidence": 0.3, "grayscale": False},
        {"confidence": 0},
        {"confidence": -5, "limit": None},
        {"confidence": 1},
        {"confidence": 90},
        {"confidence": float("nan")},
        {"confidence": 0.7, "limit": 5},
        {"confidence": 0.7, "limit": -5},
        {"limit": 0},
        {"step": 2},
        {"step": 2, "region": (1, 0, 119, 90), "confidence": 0.9},
        {"step": 3},
        {"region": (80, 30, 500, 500)},
        {"region": (0, 30, 50, 60)},
        {"region": (-40, 0, 200, 90)},
        {"region": (-8, -8, 100, 80)},
        {"region": (0, 0, 20, 90)},
        {"region": ()},
    ],
    ids=str,
)
def test_options_give_the_same_boxes_or_exception(options, seed):
    assert_same(*scene(seed), **options)


@pytest.mark.parametrize("grayscale", [True, False])
@pytest.mark.parametrize(
    "change",
    [
        lambda pixels: pixels[..., 0].copy(),
        lambda pixels: pixels.astype(np.float32) / 255,
        lambda pixels: pixels[::-1, ::-1],
        with_alpha,
        lambda pixels: Image.fromarray(pixels).convert("L"),
        lambda pixels: Image.fromarray(pixels).convert("CMYK"),
        lambda pixels: Image.fromarray(pixels).convert("P", dither=Image.Dither.NONE),
    ],
)
def test_other_arrays_and_modes_give_the_same_boxes(change, grayscale):
    needle, haystack = map(change, scene(5))
    assert len(assert_same(needle, haystack, grayscale=grayscale, confidence=0.6)) > 2


@pytest.mark.parametrize("grey", [True, False])
@pytest.mark.parametrize(
    "name, chunk",
    [
        ("plain.png", None),
        ("srgb.png", (b"sRGB", b"\0")),
        ("gamma.png", (b"gAMA", struct.pack(">I", 55556))),
        ("linear.png", (b"gAMA", struct.pack(">I", 100000))),
        ("photo.jpg", None),
    ],
)
def test_a_file_has_the_pixels_that_opencv_reads(name, chunk, grey, tmp_path):
    pixels = np.random.default_rng(0).integers(0, 256, (200, 200, 3), dtype=np.uint8)
    pixels[:20] = pixels[:20, :, :1]
    chunks = PngImagePlugin.PngInfo()
    if chunk:
        chunks.add(*chunk)
    path = as_file(pixels, tmp_path / name, pnginfo=chunks)
    read, expected = (
        _opencv_pixels.load(path, grey).array,
        pyscreeze._load_cv2(path, grey),
    )
    assert np.array_equal(read if grey else read[..., 2::-1], expected)


def test_bad_arguments_raise_the_same_exceptions(tmp_path):
    needle, haystack = scene(0)
    (tmp_path / "text.png").write_text("not a picture\n")
    (tmp_path / "cut.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0")
    for name in ["missing.png", "text.png", "cut.png", ""]:
        assert assert_same(str(tmp_path / name), haystack)[0] is OSError
    for wrong in [None, b"bytes", tmp_path, [[1]]]:
        assert assert_same(needle, wrong)[0] is TypeError
    assert assert_same(haystack, needle)[0] is ValueError
    assert assert_same(needle, haystack, confidence=None)[0] is TypeError


@pytest.mark.parametrize(
    "change", [lambda a: a[..., 0], lambda a: a.astype(float), lambda a: a[None]]
)
def test_what_opencv_itself_refuses_is_a_value_error(change):
    needle, haystack = scene(0)
    with pytest.raises((cv2.error, ValueError)):
        list(real_locate_all(change(needle), haystack, grayscale=False))
    with pytest.raises(ValueError, match=r"grayscale=True|dtype|shape"):
        list(ours.locateAll(change(needle), haystack, grayscale=False))


def test_a_miss_describes_the_images_as_they_were():
    needle, haystack = scene(0)[0], scene(1)[1]
    _, message = outcome(real_locate_all, needle, haystack)
    with pytest.raises(pyscreeze.ImageNotFoundException) as caught:
        ours.locate(needle, haystack)
    haystack[:17, :21] = needle
    assert str(caught.value) == caught.value.args[0] == message
    assert pickle.loads(pickle.dumps(caught.value)).args == (message,)


def test_a_flat_needle_is_found_only_where_it_is():
    haystack = scene(0)[1]
    needle = np.full((30, 39, 3), 200, np.uint8)
    assert len(list(real_locate_all(needle, haystack))) == 61 * 82
    assert list(ours.locateAll(needle, haystack)) == [(0, 60, 39, 30), (1, 60, 39, 30)]


def test_the_settings_of_pyscreeze_are_followed(monkeypatch):
    needle, haystack = scene(0)
    grey = cv2.cvtColor(cv2.cvtColor(needle, cv2.COLOR_BGR2GRAY), cv2.COLOR_GRAY2BGR)
    assert ours.locate(grey, haystack) == pyscreeze.Box(20, 10, 21, 17)
    monkeypatch.setattr(pyscreeze, "GRAYSCALE_DEFAULT", False)
    monkeypatch.setattr(pyscreeze, "USE_IMAGE_NOT_FOUND_EXCEPTION", False)
    assert ours.locate(grey, haystack) is None
    assert assert_same(grey, haystack) == []


def test_install_reaches_the_functions_that_pyautogui_calls(monkeypatch):
    needle, haystack = map(Image.fromarray, scene(0))
    monkeypatch.setattr(pyscreeze, "screenshot", lambda region: haystack)
    monkeypatch.setattr(pyscreeze, "cv2", None)
    ours.install()
    ours.install()
    try:
        assert pyscreeze.locateCenterOnScreen(needle, confidence=0.999) == (30, 18)
        assert type(pyscreeze.locate(needle, haystack)) is pyscreeze.Box
    finally:
        ours.uninstall()
    assert pyscreeze.locateAll is real_locate_all


@pytest.mark.parametrize("absent", [["cv2"], ["cv2", "pyscreeze", "PIL"]])
def test_it_needs_neither_opencv_nor_pyscreeze(absent, tmp_path):
    needle, haystack = scene(0)
    paths = as_file(needle, tmp_path / "a.png"), as_file(haystack, tmp_path / "b.png")
    program = f"""
import sys
sys.modules.update(dict.fromkeys({absent}))
from twod_search.pyscreeze import ImageNotFoundException, locate
print(locate(*sys.argv[1:]))
try:
    locate(*sys.argv[1:], region=(0, 30, 50, 60))
except ImageNotFoundException as error:
    print(error)
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", program, *paths], text=True
    )
    assert printed.startswith("Box(left=20, top=10, width=21, height=17)\nCould not")
