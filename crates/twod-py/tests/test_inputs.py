"""Each kind of image that can be a pattern or be searched."""

import io
import os
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from mss.screenshot import ScreenShot
from PIL import Image
from support import noise, places

import twod_search as twod

SCENE = noise(30, 40, 3)
CROP = SCENE[5:11, 20:28]


def png(array):
    out = io.BytesIO()
    Image.fromarray(array).save(out, "png")
    return out.getvalue()


def with_alpha(array, alpha):
    return np.dstack([array, np.full(array.shape[:2], alpha, array.dtype)])


def in_file(array, folder):
    path = folder / f"{array.shape[0]}.png"
    path.write_bytes(png(array))
    return path


def memory_mapped(array, folder):
    path = folder / f"{array.shape[0]}.npy"
    np.save(path, array)
    return np.load(path, mmap_mode="r")


def screenshot(array):
    raw = bytearray(with_alpha(array[..., ::-1], 0).tobytes())
    return ScreenShot.from_size(raw, array.shape[1], array.shape[0])


FORMS = {
    "path": in_file,
    "str": lambda a, folder: str(in_file(a, folder)),
    "bytes": lambda a, _: png(a),
    "bytearray": lambda a, _: bytearray(png(a)),
    "memoryview of a file": lambda a, _: memoryview(png(a)),
    "memoryview of pixels": lambda a, _: memoryview(a),
    "binary file": lambda a, _: io.BytesIO(png(a)),
    "pillow": lambda a, _: Image.fromarray(a),
    "mss": lambda a, _: screenshot(a),
    "memory-mapped": memory_mapped,
    "lists": lambda a, _: a.tolist(),
    "rgba": lambda a, _: with_alpha(a, 255),
    "rgba without its alpha": lambda a, _: with_alpha(a, 7)[..., :3],
    "bgra reversed": lambda a, _: with_alpha(a[..., ::-1], 7)[..., 2::-1],
    "planes": lambda a, _: np.moveaxis(np.moveaxis(a, 2, 0).copy(), 0, 2),
    "int64": lambda a, _: a.astype(np.int64),
    "uint16": lambda a, _: a.astype(np.uint16) * 257,
    "big-endian": lambda a, _: (a.astype(np.uint16) * 257).astype(">u2"),
    "float32": lambda a, _: (a / 255).astype(np.float32),
    "masked, with no masked cell": lambda a, _: np.ma.array(a, mask=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_the_same_picture(form, folder):
    make = FORMS[form]
    assert places(twod.find(png(CROP), make(SCENE, folder))) == [(20, 5)]
    assert places(twod.find(make(CROP, folder), SCENE)) == [(20, 5)]


def test_channels():
    bgr = SCENE[..., ::-1].copy()
    crop = twod.Dictionary(CROP)
    assert crop.find(bgr) == []
    assert places(crop.find(bgr, channels="bgr")) == [(20, 5)]
    assert places(crop.find(SCENE[..., ::-1], channels="bgr")) == [(20, 5)]

    opencv = twod.Dictionary(bgr[5:11, 20:28], channels="bgr")
    opencv.add("rgb", CROP, channels="rgb")
    for image in [bgr, Image.fromarray(SCENE), png(SCENE)]:
        assert places(opencv.find(image)) == [(20, 5)] * 2

    padded = with_alpha(CROP, 0)
    assert twod.Dictionary(padded, channels="rgbx").count(SCENE) == 1
    with pytest.raises(twod.Error, match="no fixed cell"):
        twod.Dictionary(padded)


def keyed(picture):
    picture.info["transparency"] = picture.getpixel((0, 0))
    return picture


def pillow_pictures():
    rgb, grey = Image.fromarray(SCENE), Image.fromarray(SCENE[..., 0])
    alpha = Image.fromarray(noise(30, 40, seed=1, levels=2) * 255)
    rgba, deep = rgb.copy(), SCENE[..., 0].astype(np.uint16) * 250 + SCENE[..., 1]
    rgba.putalpha(alpha)
    palette, palette_alpha = rgb.quantize(), rgb.quantize().convert("PA")
    palette_alpha.putalpha(alpha)
    for mode in ["1", "L", "RGB", "RGBX"]:
        yield mode, rgb.convert(mode), rgb.convert(mode[:3])
    for mode in ["CMYK", "YCbCr", "HSV"]:
        yield mode, rgb.convert(mode), rgb.convert(mode).convert("RGB")
    yield "RGBA", rgba, rgba
    yield "RGBa", rgba.convert("RGBa"), rgba
    yield "LA", rgba.convert("LA"), rgba.convert("LA")
    yield "La", rgba.convert("LA").convert("La"), rgba.convert("LA")
    yield "P", palette, palette
    yield "PA", palette_alpha, palette_alpha.convert("RGBA")
    for mode, order in [("I;16", "<"), ("I;16L", "<"), ("I;16B", ">"), ("I;16N", "=")]:
        data = deep.astype(f"{order}u2").tobytes()
        yield mode, Image.frombytes(mode, rgb.size, data), Image.fromarray(deep)
    for mode in ["I", "F"]:
        yield mode, grey.convert(mode), grey
    for picture in [palette, grey, rgb, Image.fromarray(deep)]:
        yield f"{picture.mode} with a key", keyed(picture.copy()), keyed(picture.copy())


@pytest.mark.parametrize(
    ("picture", "equal"),
    [pytest.param(*case, id=name) for name, *case in pillow_pictures()],
)
def test_a_pillow_image_is_what_its_file_would_be(picture, equal, folder):
    equal.save("equal.png")
    # Alpha is compared too, so that a lost transparency shows.
    assert places(twod.find(picture, "equal.png", alpha="exact")) == [(0, 0)]
    assert places(twod.find("equal.png", picture, alpha="exact")) == [(0, 0)]


def test_a_pillow_image_gives_its_current_frame_and_a_file_all(folder):
    frames = [Image.fromarray(np.roll(SCENE, shift, axis=1)) for shift in range(3)]
    frames[0].save("frames.tif", save_all=True, append_images=frames[1:])
    crop = twod.Dictionary(CROP)
    assert [(m.page, m.x) for m in crop.find("frames.tif")] == [
        (0, 20),
        (1, 21),
        (2, 22),
    ]
    assert [(m.page, m.x) for m in crop.find("frames.tif", page=1)] == [(1, 21)]
    with Image.open("frames.tif") as picture:
        picture.seek(2)
        assert places(crop.find(picture)) == [(22, 5)]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("make", [np.matrix, pd.DataFrame, np.int64, np.float16])
def test_numbers_equal_the_levels_of_a_grey_file(make):
    grey = SCENE[..., 0]
    assert places(twod.find(png(grey[5:11, 20:28]), make(grey))) == [(20, 5)]
    assert twod.Dictionary(make(grey)).count(png(grey)) == 1


def test_any_byte_but_zero_is_true():
    flags = np.array([[0, 255, 1, 0, 2]], np.uint8).view(bool)
    assert places(twod.find([[False, True]], flags)) == [(0, 0), (3, 0)]
    assert places(twod.find(flags, [[0, 1, 1, 0, 1]])) == [(0, 0)]


def test_characters():
    grid = [list("a→b"), list("b→a")]
    assert places(twod.find([["→"], ["→"]], grid)) == [(1, 0)]
    assert places(twod.find("→a\n".encode(), np.array(grid, ">U1"))) == [(1, 1)]
    assert places(twod.find([list("?a")], grid, wildcard="?")) == [(1, 1)]


def test_nan_equals_nan():
    assert places(twod.find([[np.nan, -0.0]], [[1, np.nan, 0.0]])) == [(1, 0)]


def test_broadcast_and_empty_arrays():
    pair = twod.Dictionary(np.array([[1, 2]], np.uint8))
    assert pair.count(np.broadcast_to(np.uint8([1, 2, 3]), (500, 3))) == 500
    assert pair.count(np.broadcast_to(np.uint8([[1], [2]]), (2, 9))) == 0
    for shape in [(0, 0), (0, 5), (5, 0, 3)]:
        assert len(pair.find_array(np.zeros(shape, np.uint8))) == 0
    assert twod.Dictionary().find(SCENE) == []


@pytest.mark.parametrize("dtype", ["u1", ">u2", "f4"])
def test_an_array_is_not_copied(dtype):
    image = np.zeros((1000, 1000), dtype)[::-1, ::2]
    one = twod.Dictionary(np.ones((2, 2), dtype))
    tracemalloc.start()
    try:
        assert one.count(image) == 0
        assert tracemalloc.get_traced_memory()[1] < image.nbytes / 10
    finally:
        tracemalloc.stop()


def test_a_pattern_is_copied():
    pattern = CROP.copy()
    crop = twod.Dictionary(pattern)
    pattern[:] = 0
    assert crop.count(SCENE) == 1


def test_an_open_file_is_read_under_its_name(folder):
    (folder / "column.csv").write_text("12\n34\n")
    with open("column.csv", "rb") as file:
        assert places(twod.find([[34]], file)) == [(0, 1)]


def test_a_path_need_not_be_utf8(folder):
    name = os.fsdecode(b"caf\xe9.png")
    (folder / name).write_bytes(png(CROP))
    dictionary = twod.Dictionary(name)
    assert [match.name for match in dictionary.find(name)] == [name]
    assert dictionary.names == [name]
    with pytest.raises(FileNotFoundError) as raised:
        dictionary.find(f"no {name}")
    assert raised.value.filename == f"no {name}"
