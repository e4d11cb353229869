"""The examples in the documents."""

import doctest
import re

import pytest
from support import DESKTOP, EXAMPLES, ICONS, ROOT, program_finds, python


def test_the_manual(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    manual = str(ROOT / "docs/python.md")
    failed, tried = doctest.testfile(
        manual, module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8"
    )
    assert failed == 0 < tried


@pytest.mark.parametrize(
    ("readme", "folder", "flags"),
    [("README.md", ROOT, []), ("crates/twod-py/README.md", EXAMPLES, ["--similar"])],
)
def test_a_readme_finds_what_the_program_does(readme, folder, flags):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / readme).read_text(), re.DOTALL)
    printed = [line.split()[1:3] for line in python(code, cwd=folder).splitlines()]
    found = program_finds("-p", ICONS, *flags, DESKTOP)
    assert printed == [[str(line["x"]), str(line["y"])] for line in found]
