"""Small pictures, the program, and what was found."""

import json
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[3]
EXAMPLES = ROOT / "crates/twod-cli/examples"
DESKTOP = EXAMPLES / "desktop.png"
ICONS = EXAMPLES / "icons"
TWOD = Path(sysconfig.get_path("scripts")) / "twod"


def noise(*shape, seed=0, levels=256):
    return np.random.default_rng(seed).integers(levels, size=shape, dtype=np.uint8)


def places(matches):
    return [(match.x, match.y) for match in matches]


def assert_same_arrays(actual, expected):
    """Compares field by field, since NaN stands for a missing score or difference."""
    assert actual.dtype.names == expected.dtype.names
    for field in expected.dtype.names:
        np.testing.assert_array_equal(actual[field], expected[field], err_msg=field)


def program(*arguments, **options):
    """Runs the wheel's `twod` command."""
    return subprocess.run(
        [TWOD, *arguments], capture_output=True, check=False, **options
    )


def program_finds(*arguments):
    done = program("find", "--json", *arguments)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def python(code, **options):
    """What a new interpreter prints for `code`, which must succeed."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        timeout=120,
        check=False,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
