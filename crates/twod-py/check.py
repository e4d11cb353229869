"""Builds the wheel, lints the project's Python, and runs the package's tests.

It makes its own environment in Cargo's target folder, and needs only Python and Rust.
Any arguments go to pytest, and then the lints are left out.
"""

import os
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

CRATE = Path(__file__).resolve().parent
ROOT = CRATE.parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
ENVIRONMENT = TARGET / "python"
PROGRAMS = ENVIRONMENT / ("Scripts" if sys.platform == "win32" else "bin")
# CI chooses the features with which its other steps have built the engine.
FEATURES = os.environ.get("TWOD_PY_FEATURES", "extension")
STARTED = time.monotonic()


def run(module: str, *arguments: str | Path) -> None:
    """Runs a module of the environment, and exits if it fails."""
    words = [module, *map(str, arguments)]
    print(f"--- [{time.monotonic() - STARTED:.0f} s]", *words, flush=True)
    variables = os.environ | {
        "PATH": f"{PROGRAMS}{os.pathsep}{os.environ['PATH']}",
        "HYPOTHESIS_STORAGE_DIRECTORY": str(ENVIRONMENT / "hypothesis"),
        "MYPY_CACHE_DIR": str(ENVIRONMENT / "mypy"),
        "RUFF_NO_CACHE": "true",
    }
    # The tests must see the wheel, and no other copy of the package.
    variables.pop("PYTHONPATH", None)
    # Each new process of the tests would compile pandas and Dask again.
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [str(PROGRAMS / "python"), "-m", *words]
    if status := subprocess.call(command, cwd=ROOT, env=variables):
        sys.exit(status)


def install() -> None:
    if not (ENVIRONMENT / "pyvenv.cfg").exists():
        venv.create(ENVIRONMENT, with_pip=True, symlinks=sys.platform != "win32")
    requirements = CRATE / "requirements.txt"
    run("pip", "install", "--quiet", "--no-compile", "--requirement", requirements)
    with tempfile.TemporaryDirectory() as folder:
        options = ["--locked", "--profile=dev", f"--features={FEATURES}"]
        run("maturin", "build", "--quiet", *options, "--out", folder)
        (wheel,) = Path(folder).glob("*.whl")
        run("pip", "install", "--quiet", "--force-reinstall", "--no-deps", wheel)


def lint() -> None:
    folders = [CRATE, CRATE / "benches", CRATE / "examples", ROOT / "benches"]
    scripts = [path for folder in folders for path in sorted(folder.glob("*.py"))]
    run("ruff", "check", CRATE, *scripts)
    run("ruff", "format", "--check", CRATE, *scripts)
    run("mypy", "--strict", CRATE / "python" / "twod_search", *scripts)
    run("mypy.stubtest", "twod_search._native")


def main(pytest_arguments: list[str]) -> None:
    install()
    if not pytest_arguments:
        lint()
    run("pytest", "--quiet", *pytest_arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
