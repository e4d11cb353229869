"""The pixels that pyscreeze would hand to OpenCV, for a path, array or Pillow image."""

from __future__ import annotations

import contextlib
import io
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._drawing import draw
from ._options import Channels
from ._sources import Encoded

# The formats that both OpenCV and twod read: PNG, JPEG, BMP, TIFF, GIF, WebP and PNM.
_SIGNATURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|BM|II[*+]\0|MM\0[*+]|GIF8|RIFF....WEBP|P[1-7]\s", re.DOTALL
)
_PNG_SIGNATURE_BYTES = 8
# One short of 16 bits, which leaves room for `Pixels.visible`.
_TOP_LEVEL = 0xFFFE
# OpenCV leaves a PNG's brightness to libpng, whose weights of red, green and blue are
# these, in 15 bits.
_LIBPNG_WEIGHTS = (9797, 19234, 3737)
# OpenCV's own weights of blue, green and red.
_FLOAT_WEIGHTS = np.array([0.114, 0.587, 0.299], np.float32)
_SRGB_GAMMA = 0.45455
# libpng takes a gamma this near to 1 for none.
_GAMMA_THRESHOLD = 0.05
# The pixels that are weighed at once, so that NumPy's temporaries stay in the cache.
_BLOCK_PIXELS = 1 << 15


class Pixels(NamedTuple):
    """An array of (height, width) or (height, width, channels), and their order."""

    array: NDArray[Any]
    channels: Channels
    is_borrowed: bool = False
    """Whether the caller still has the array, and may change it."""

    def owned(self) -> Pixels:
        return Pixels(self.array.copy(), self.channels) if self.is_borrowed else self

    def visible(self) -> Pixels:
        """Every level plus 1. twod takes all pixels of alpha 0 for the same one."""
        return Pixels(np.add(self.array, 1, dtype=np.uint16), self.channels)


def load(image: Any, grey: bool) -> Pixels:
    """Colours are kept, unless a file has its own way to become `grey`."""
    if isinstance(image, str):
        return _from_file(image, grey)
    if isinstance(image, np.ndarray):
        return _from_array(np.asarray(image), grey)._replace(is_borrowed=True)
    if hasattr(image, "convert"):
        if image.mode not in ("RGB", "RGBA"):
            image = image.convert("RGB")
        return Pixels(np.asarray(image), "rgb" if image.mode == "RGB" else "rgbx")
    raise TypeError("expected an image filename, OpenCV numpy array, or PIL image")


def _from_array(array: NDArray[Any], grey: bool) -> Pixels:
    channels = array.shape[2] if array.ndim == 3 else 1
    if array.ndim not in (2, 3) or not 1 <= channels <= 4 or not array.size:
        wanted = (
            "(height, width) or (height, width, 1 to 4 channels), with no side of 0"
        )
        raise ValueError(f"an image has the shape {array.shape}, but needs {wanted}")
    if array.dtype not in (np.uint8, np.float32):
        raise ValueError(
            f"an image has the dtype {array.dtype}: convert it to uint8 or float32"
        )
    if array.dtype == np.float32:
        if grey and channels >= 3:
            array, channels = array[..., :3] @ _FLOAT_WEIGHTS, 1
        array = _to_levels(array)
    if channels == 1:
        return Pixels(array.reshape(array.shape[:2]), "bgr")
    if channels == 2:
        # A constant channel adds nothing to a correlation.
        return Pixels(np.dstack([array, np.zeros_like(array[..., 0])]), "bgr")
    return Pixels(array, "bgr" if channels == 3 else "bgrx" if grey else "bgra")


def _to_levels(floats: NDArray[Any]) -> NDArray[np.uint16]:
    """Stretches floats over 16 bits, which is far faster and keeps the correlation."""
    low, high = float(floats.min()), float(floats.max())
    if not np.isfinite(high - low):
        raise ValueError("an image has NaN or infinity: use numpy.nan_to_num() first")
    gain = _TOP_LEVEL / (high - low) if high > low else 0.0
    return np.rint((floats.astype(np.float64) - low) * gain).astype(np.uint16)


def _from_file(path: str, grey: bool) -> Pixels:
    try:
        with open(path, "rb") as file:
            data = file.read()
        if not _SIGNATURE.match(data):
            raise ValueError(f"{path} is not a picture")
        if grey and data.startswith(b"\xff\xd8"):
            with contextlib.suppress(ImportError):
                return Pixels(_jpeg_luma(data), "rgb")
        rgba = np.asarray(draw(Encoded(path, data), []))
    except (OSError, ValueError) as cause:
        raise OSError(
            f"Failed to read {path} because file is missing, has improper permissions, "
            "or is an unsupported or invalid format"
        ) from cause
    if grey and data.startswith(b"\x89PNG"):
        return Pixels(_libpng_grey(rgba, _png_gamma(data)), "rgb")
    return Pixels(rgba, "rgbx")


def _jpeg_luma(data: bytes) -> NDArray[np.uint8]:
    """The stored brightness, which colours that were clipped no longer give."""
    from PIL import Image, ImageOps

    with Image.open(io.BytesIO(data)) as image:
        image.draft("L", None)
        return np.asarray(ImageOps.exif_transpose(image).convert("L"))


def _png_gamma(data: bytes) -> float:
    """The exponent with which a PNG says that its light is encoded, or else 1."""
    gamma, start = 1.0, _PNG_SIGNATURE_BYTES
    while (kind := data[start + 4 : start + 8]) not in (b"IDAT", b""):
        if kind == b"sRGB":
            return _SRGB_GAMMA
        if kind == b"gAMA":
            gamma = int.from_bytes(data[start + 8 : start + 12]) / 100_000 or 1.0
        start += int.from_bytes(data[start : start + 4]) + 12
    return gamma


def _libpng_grey(rgba: NDArray[np.uint8], gamma: float) -> NDArray[np.uint8]:
    """libpng rounds down, or under a gamma weighs linear light and encodes it again."""
    if abs(gamma - 1) <= _GAMMA_THRESHOLD:
        return _weigh(rgba, rounding=0)
    levels = np.arange(256) / 255
    decode, encode = (
        np.floor(255 * levels**power + 0.5).astype(np.uint8)
        for power in (1 / gamma, gamma)
    )
    red, green, blue = (rgba[..., channel] for channel in range(3))
    weighed = encode[_weigh(decode[rgba], rounding=1 << 14)]
    return np.where((red == green) & (green == blue), red, weighed)


def _weigh(rgba: NDArray[np.uint8], rounding: int) -> NDArray[np.uint8]:
    pixels = np.ascontiguousarray(rgba).view("<u4").reshape(-1)
    grey = np.empty(len(pixels), np.uint8)
    for start in range(0, len(pixels), _BLOCK_PIXELS):
        block = pixels[start : start + _BLOCK_PIXELS]
        total = np.full_like(block, rounding)
        for channel, weight in enumerate(_LIBPNG_WEIGHTS):
            total += (block >> 8 * channel & 0xFF) * weight
        grey[start : start + _BLOCK_PIXELS] = total >> 15
    return grey.reshape(rgba.shape[:2])
