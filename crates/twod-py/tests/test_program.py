"""The wheel's `twod` command, and the package's agreement with it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support import DESKTOP, ICONS, TWOD, program, program_finds, python

import twod_search as twod


def assert_agree(matches, lines):
    assert len(matches) == len(lines) > 0
    for match, line in zip(matches, lines, strict=True):
        assert match.name == line["pattern"]
        assert match.transform == line.get("transform", "identity")
        for key in line.keys() - {"file", "pattern", "transform"}:
            assert getattr(match, key) == pytest.approx(line[key], rel=1e-6), key


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--symmetries all", {"symmetries": "all"}),
        ("--similar --scale auto", {"similar": True, "scale": "auto"}),
        ("--score 0.7 --grey", {"score": 0.7, "grey": True}),
        ("--best --scale 0.8,1.5", {"best": True, "scale": [0.8, 1.5]}),
        (
            "--tolerance 30 -k 90 --no-overlap",
            {"tolerance": 30, "mismatches": 90, "overlap": False},
        ),
        ("--alpha ignore -k 150", {"alpha": "ignore", "mismatches": 150}),
        ("--wildcard #ffffff -k 30", {"wildcard": "#ffffff", "mismatches": 30}),
        ("--region -9,40,400,200 -m 2", {"region": (-9, 40, 400, 200), "max_count": 2}),
        ("--profile small --engine linear", {"profile": "small", "engine": "linear"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_same_matches(flags, options):
    expected = program_finds("-p", ICONS, *flags.split(), DESKTOP)
    assert_agree(twod.find(ICONS, DESKTOP, **options), expected)
    pixels = np.asarray(Image.open(DESKTOP))
    assert_agree(twod.find(ICONS, pixels, **options), expected)


def test_the_same_tiles():
    flags = ["--tile", "40x30", "--margin", "3", "--spacing", "50", "--no-overlap"]
    sheet = twod.Sheet(DESKTOP, (40, 30), margin=3, spacing=50)
    expected = program_finds("--sheet", DESKTOP, *flags, DESKTOP)
    assert_agree(twod.find(sheet, DESKTOP, overlap=False), expected)


@pytest.mark.parametrize(
    ("files", "flags", "options"),
    [
        (
            {"p.csv": "p;q\n7;1,5\n", "t.csv": "a;b;c\n2;;1,5\n"},
            "--labels row --decimal comma --empty-cell 7",
            {"labels": "row", "decimal": "comma", "empty_cell": 7},
        ),
        (
            {"p.csv": ",2", "t.csv": "1,23"},
            "--text-format text",
            {"text_format": "text"},
        ),
        (
            {
                "p.rle": "x = 2, y = 1, rule = B3/S23\n2o!",
                "t.rle": "x = 4, y = 1, rule = LifeHistory\nBACB!",
            },
            "--odd-alive",
            {"odd_alive": True},
        ),
    ],
)
def test_the_same_reading(files, flags, options, folder):
    for name, text in files.items():
        Path(name).write_text(text)
    pattern, text = files
    expected = program_finds("-p", pattern, *flags.split(), text)
    assert_agree(twod.find(pattern, text, **options), expected)


def test_orientation(folder):
    pixels = np.arange(6, dtype=np.uint8).reshape(2, 3)
    Image.fromarray(pixels).save("turned.tif", tiffinfo={274: 3})
    assert len(twod.find(pixels[::-1, ::-1], "turned.tif")) == 1
    assert len(twod.find(pixels, "turned.tif", stored_orientation=True)) == 1


def test_saved_files_are_the_same_both_ways(folder):
    flags = ["--tolerance", "8", "--symmetries", "flips", "--scale", "1,2"]
    assert program("build", "-o", "theirs.twod", *flags, ICONS).returncode == 0
    ours = twod.Dictionary(ICONS, tolerance=8, symmetries="flips", scale=[1, 2])
    ours.save("ours.twod")
    assert Path("ours.twod").read_bytes() == Path("theirs.twod").read_bytes()
    expected = program_finds("-d", "ours.twod", DESKTOP)
    assert_agree(twod.Dictionary.load("theirs.twod").find(DESKTOP), expected)


def test_exit_statuses():
    assert program("find", "-p", ICONS, DESKTOP).returncode == 0
    assert program("find", "-p", DESKTOP, ICONS / "bin.png").returncode == 1
    missing, misuse = program("find", "-p", ICONS, "missing.png"), program("find")
    assert (missing.returncode, misuse.returncode) == (2, 2)
    assert missing.stderr.startswith(b"twod: missing.png: ")
    assert b"Usage: twod find" in misuse.stderr
    assert program("-V").stdout.decode() == f"twod {twod.__version__}\n"


def test_arguments_need_not_be_utf8(folder):
    Path(os.fsdecode(b"\xff.txt")).write_text("ab\n")
    done = program("find", "-p", b"\xff.txt", "-", input=b"cab\n")
    assert done.stdout == b"-\t\\xff.txt\t1\t0\t2\t1\n"


def endless_output():
    """The program, once it has printed its first line of more than a pipe holds."""
    Path("dot.txt").write_text(".")
    Path("dots.txt").write_text(("." * 1000 + "\n") * 1000)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([TWOD, "find", "-p", "dot.txt", "dots.txt"], **pipes)
    assert process.stdout.readline()
    return process


def test_a_closed_pipe_ends_it_quietly(folder):
    with endless_output() as process:
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


def test_ctrl_c_kills_it_quietly(folder):
    # A shell's background job ignores the signal, and so would its children.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with endless_output() as process:
            process.send_signal(signal.SIGINT)
            assert (process.wait(60), process.stderr.read()) == (-signal.SIGINT, b"")
    finally:
        signal.signal(signal.SIGINT, before)


def test_it_starts_without_numpy():
    command = [sys.executable, "-X", "importtime", TWOD, "--version"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "twod_search._native" in imports
    assert "numpy" not in imports


def test_the_package_imports_no_optional_one():
    code = """if True:
        import sys, twod_search as twod
        twod.draw([[1, 2]], twod.find([[2]], [[1, 2]]))._repr_png_()
        print({"PIL", "mss", "pandas", "dask", "pyscreeze"} & sys.modules.keys())
    """
    assert python(code) == "set()\n"
