"""Prints references.tsv: what decoders other than twod's make of the public samples.

It covers each page that pixels.tsv lacks or gets wrong. Usage: references.py DATA > references.tsv
Needs Pillow, NumPy, pypng, tifffile, imagecodecs and ImageMagick.
"""

import hashlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import png
import tifffile
from numpy.typing import NDArray
from PIL import Image, ImageSequence

Samples = NDArray[np.int64]
FULL = 65535
INDEXED_PNG = 3
# pixels.tsv has this file opaque, since its decoders miss the tRNS of a 4-bit grey image.
LISTED_WITHOUT_ALPHA = "pngsuite/tbbn0g04.png"
# Pillow rounds 5 and 6 bits down, and cannot read rgb32bf. The suite's own renderings stand in.
BMP_RENDERINGS = {
    "rgb16": "rgb16",
    "rgb16-565": "rgb16-565",
    "rgb16-565pal": "rgb16-565",
    "rgb32bf": "rgb24",
    "pal8os2": "pal8",
}


def rgba16(samples: Samples, bits: int) -> Samples:
    """Brings grey or RGB, with or without alpha, to four channels of 16 bits."""
    samples = np.atleast_3d(samples).astype(np.int64) * (FULL // (2**bits - 1))
    if samples.shape[2] in (1, 3):
        samples = np.dstack([samples, np.full(samples.shape[:2], FULL)])
    return samples[..., [0, 0, 0, 1]] if samples.shape[2] == 2 else samples


def png_pages(path: Path) -> Iterator[Samples]:
    reader = png.Reader(filename=str(path))
    width, height, rows, info = reader.read()
    if reader.color_type == INDEXED_PNG:
        yield from pillow_pages(path)
        return
    samples = np.array([list(row) for row in rows]).reshape(height, width, -1)
    pixels = rgba16(samples, info["bitdepth"])
    if "transparent" in info:
        pixels[(samples == info["transparent"]).all(axis=2), 3] = 0
    yield pixels


def tiff_pages(path: Path) -> Iterator[Samples]:
    with tifffile.TiffFile(path) as file:
        if file.pages[0].compression in (2, 3, 4):
            yield from pillow_pages(path)
            return
        for page in file.pages:
            samples, bits = page.asarray().astype(np.int64), page.bitspersample
            full = 2**bits - 1
            if page.axes.startswith("S"):
                samples = np.moveaxis(samples, 0, -1)
            if page.photometric == 3:
                samples, bits = (page.colormap.T >> 8)[samples], 8
            elif page.photometric == 0:
                samples = full - samples
            if page.extrasamples == (1,):
                alpha = np.maximum(samples[..., -1:], 1)
                colour = np.minimum(samples[..., :-1], alpha)
                samples[..., :-1] = (colour * full + alpha // 2) // alpha
            yield rgba16(samples, bits)


def gif_pages(path: Path) -> Iterator[Samples]:
    """ImageMagick clears a disposed frame to transparent, as browsers do. Pillow paints it."""
    width, height = Image.open(path).size
    command = ["convert", str(path), "-coalesce", "-depth", "8", "rgba:-"]
    frames = subprocess.run(command, check=True, capture_output=True).stdout
    for frame in np.frombuffer(frames, np.uint8).astype(np.int64).reshape(-1, height, width, 4):
        yield rgba16(frame, 8)


def pillow_pages(path: Path) -> Iterator[Samples]:
    for frame in ImageSequence.Iterator(Image.open(path)):
        if frame.mode.startswith("I"):
            yield rgba16(np.array(frame), 16)
        else:
            yield rgba16(np.array(frame.convert("RGBA")), 8)


def pages(path: Path) -> Iterator[Samples]:
    if path.suffix == ".bmp" and path.stem in BMP_RENDERINGS:
        return pillow_pages(path.parent.parent / "bmp-reference" / f"{BMP_RENDERINGS[path.stem]}.png")
    if path.suffix in (".tif", ".tiff"):
        return tiff_pages(path)
    if path.suffix == ".gif":
        return gif_pages(path)
    return png_pages(path) if path.suffix == ".png" else pillow_pages(path)


def main(data: Path) -> None:
    listed = {line.split("\t")[0] for line in (data / "pixels.tsv").read_text().splitlines()}
    print("file\tpage\twidth\theight\tsha256")
    for folder in ("fax", "formats", "pngsuite"):
        for path in sorted((data / folder).rglob("*.*")):
            name = path.relative_to(data).as_posix()
            if path.suffix in (".LICENSE", ".README"):
                continue
            for number, pixels in enumerate(pages(path)):
                if number > 0 or name not in listed or name == LISTED_WITHOUT_ALPHA:
                    pixels[pixels[..., 3] == 0] = 0
                    digest = hashlib.sha256(pixels.astype(">u2").tobytes()).hexdigest()
                    print(name, number, pixels.shape[1], pixels.shape[0], digest, sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
