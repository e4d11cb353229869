"""From Python's pictures and files to the three forms that the extension reads."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _errors, _options

if TYPE_CHECKING:
    from ._native import _Array, _Source

_READ_BYTES = 16 << 20
_BYTE = np.dtype(np.uint8)


class Encoded(NamedTuple):
    """The bytes of a file. Errors give its name, whose extension may set the format."""

    name: str
    data: bytes


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class HasArray(Protocol):
    def __array__(self) -> NDArray[Any]: ...


class HasArrayInterface(Protocol):
    @property
    def __array_interface__(self) -> dict[str, Any]: ...


Path: TypeAlias = str | os.PathLike[str] | os.PathLike[bytes]
File: TypeAlias = Path | bytes | bytearray | memoryview | Readable
Image: TypeAlias = File | Encoded | HasArray | HasArrayInterface | Sequence[Any]


def source_of(image: Any, name: str, channels: str, limit: int) -> _Source:
    """What the extension reads for `image`, which errors call `name`.

    An array is lent as it lies. Anything else is copied, in up to `limit` bytes.
    """
    if type(image) is np.ndarray:
        return _lend(image, name, channels, limit)
    if isinstance(image, str | os.PathLike):
        return _options.path(name, image)
    if isinstance(image, Encoded):
        return image
    if isinstance(image, bytes | bytearray) or (
        isinstance(image, memoryview) and image.ndim == 1
    ):
        return Encoded(name, bytes(image))
    if _is_instance(image, "PIL.Image", "Image"):
        return _from_pillow(image, name, limit)
    if _is_instance(image, "mss.screenshot", "ScreenShot"):
        # Its fourth channel is not always alpha, and is often 0.
        return _lend(np.asarray(image), name, "bgrx", limit)
    if _is_instance(image, "numpy.ma", "MaskedArray") and image.mask.any():
        raise ValueError(
            f"{name} has masked cells, which only a single pattern can have: "
            "give them a value with .filled()"
        )
    if _is_instance(image, "dask.array", "Array"):
        raise TypeError(
            f"{name} is a Dask array: search it with twod_search.dask.find_in_array(), "
            "or call its .compute()"
        )
    if isinstance(image, list | tuple) and image and _is_whole_image(image[0]):
        raise TypeError(f"{name} is a list of images or paths: pass one at a time")
    if is_array_like(image) or isinstance(image, list | tuple):
        return _lend(_as_array(image, name, limit), name, channels, limit)
    if hasattr(image, "read"):
        return _read(image, name, limit)
    wanted = "an array, a Pillow image, an mss screenshot, a path, bytes or a file"
    raise _options.wrong_type(name, wanted, image)


def is_array_like(value: object) -> bool:
    return (
        hasattr(type(value), "__array__")
        or hasattr(type(value), "__array_interface__")
        or isinstance(value, memoryview)
    )


def split_mask(pattern: Any) -> tuple[Any, NDArray[np.uint8] | None]:
    """A masked array's cells, and for each pixel whether no channel of it is masked."""
    if not _is_instance(pattern, "numpy.ma", "MaskedArray") or not pattern.mask.any():
        return pattern, None
    masked = pattern.mask.any(axis=2) if pattern.ndim == 3 else pattern.mask
    # What lies under the mask may be out of range, as NumPy's own fill values are.
    return pattern.filled(np.zeros((), pattern.dtype)), (~masked).astype(_BYTE).ravel()


def _is_instance(value: object, module: str, name: str) -> bool:
    """Like `isinstance`, for a class of an optional package, which is not imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _is_whole_image(value: object) -> bool:
    """Whether an item of a list is an image of its own, and not a row of one."""
    return (
        isinstance(value, str | os.PathLike)
        or _is_instance(value, "PIL.Image", "Image")
        or getattr(value, "ndim", 0) > 1
    )


def _check_copy(name: str, size: int, limit: int) -> None:
    if size > limit:
        cause = f"copying it takes {size} bytes or more"
        message = f"{name}: {cause}, past the memory limit of {limit}"
        raise _errors.exception("MemoryLimit", message, None)


def _as_array(image: Any, name: str, limit: int) -> NDArray[Any]:
    # An array in a store, such as Zarr's or HDF5's, is read whole.
    if hasattr(image, "chunks") and getattr(image, "chunks", None):
        _check_copy(name, getattr(image, "nbytes", 0), limit)
    try:
        return np.asarray(image)
    except ValueError as error:
        raise ValueError(f"{name} must have rows of one length: {error}") from None


def _lend(
    array: NDArray[Any], name: str, channels: str, limit: int, is_picture: bool = False
) -> _Array:
    shape, strides, dtype = array.shape, array.strides, array.dtype.str
    if len(shape) == 2:
        shape, strides = (*shape, 1), (*strides, 0)
    elif len(shape) != 3 or not 1 <= shape[2] <= 4:
        raise ValueError(_wrong_shape(name, shape))
    if dtype[1:] == "f2":
        _check_copy(name, 2 * array.nbytes, limit)
        return _lend(array.astype(np.float32), name, channels, limit)
    if (dtype[1] not in "buif" and dtype[1:] != "U1") or array.itemsize > 8:
        raise TypeError(
            f"{name} has the dtype {array.dtype}: convert it with .astype() to "
            "booleans, integers, floats of up to 64 bits, or single characters ('U1')"
        )
    if array.flags.c_contiguous:
        memory, first = array.reshape(-1).view(_BYTE), 0
    else:
        memory, first = _span(array)
    return memory, first, shape, strides, dtype, channels, is_picture


def _span(array: NDArray[Any]) -> tuple[NDArray[np.uint8], int]:
    """A view of the bytes from an array's lowest address to its highest.

    It comes with the place of the array's first element among them.
    """
    axes = zip(array.shape, array.strides, strict=True)
    reaches = [(length - 1) * stride for length, stride in axes]
    lowest = array[tuple(slice(-1, None) if r < 0 else slice(1) for r in reaches)]
    length = sum(map(abs, reaches)) + array.itemsize
    memory = np.lib.stride_tricks.as_strided(
        lowest.reshape(1).view(_BYTE), (length,), (1,), writeable=False
    )
    return memory, -sum(reach for reach in reaches if reach < 0)


def _wrong_shape(name: str, shape: tuple[int, ...]) -> str:
    hint = ""
    if len(shape) == 1:
        hint = ": make it one row with array[None]"
    elif len(shape) == 3 and 1 <= shape[0] <= 4:
        hint = ": put the channels last with numpy.moveaxis(array, 0, -1)"
    elif len(shape) > 2:
        hint = ": pass a stack's images one at a time"
    wanted = "(height, width) or (height, width, 1 to 4 channels)"
    return f"{name} has the shape {shape}, but must have {wanted}{hint}"


def _from_pillow(image: Any, name: str, limit: int) -> _Array:
    """The current frame, with the pixels that a file of it would give."""
    mode, key = image.mode, image.info.get("transparency")
    _check_copy(name, image.width * image.height * len(image.getbands()), limit)
    if mode in ("1", "L", "La"):
        image = _convert(image, "L" if mode != "La" and key is None else "LA")
    elif (mode == "RGB" and key is not None) or mode in ("P", "PA", "RGBa"):
        image = _convert(image, "RGBA")
    elif mode not in ("LA", "RGBA", "RGBX", "I", "F") and not mode.startswith("I;"):
        image = _convert(image, "RGB")
    array = np.asarray(image)
    if mode.startswith("I;16") and key is not None:
        array = np.dstack([array, np.where(array == key, 0, 0xFFFF)]).astype(np.uint16)
    channels = "rgbx" if mode == "RGBX" else "rgb"
    return _lend(array, name, channels, limit, is_picture=array.dtype.kind == "u")


def _convert(image: Any, mode: str) -> Any:
    return image if image.mode == mode else image.convert(mode)


def _read(file: Any, name: str, limit: int) -> Encoded:
    """The rest of an open file, under its own name if it has one."""
    own_name = getattr(file, "name", None) or getattr(file, "path", None)
    if isinstance(own_name, str | bytes | os.PathLike):
        name = os.fsdecode(own_name)
    if isinstance(file.read(0), str):
        raise TypeError(f"{name} is open as text: open it in binary mode, 'rb'")
    parts, size = [], 0
    while part := file.read(min(_READ_BYTES, limit + 1 - size)):
        size += len(part)
        _check_copy(name, size, limit)
        parts.append(part)
    return Encoded(name, b"".join(parts))
