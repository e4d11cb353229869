"""find_in_files, on the local scheduler."""

import os
import zipfile

import fsspec
import numpy as np
import pytest
from PIL import Image

import twod_search as twod
from twod_search.dask import find_in_files

MARK = np.array([[1, 2], [3, 4]], np.uint8)


@pytest.fixture
def marks():
    return twod.Dictionary({"mark": MARK})


@pytest.fixture
def shots(tmp_path, monkeypatch):
    """Three pictures, of which number N has the mark at (N, 1) and at (6, 6)."""
    monkeypatch.chdir(tmp_path)
    os.makedirs("shots/more")
    names = ["shots/0.png", "shots/[1].png", "shots/more/2.png"]
    for x, name in enumerate(names):
        picture = np.zeros((8, 8), np.uint8)
        picture[1:3, x : x + 2] = picture[6:, 6:] = MARK
        Image.fromarray(picture).save(name)
    (tmp_path / "shots/.hidden").write_bytes(b"\0")
    return names


@pytest.fixture
def memory(shots):
    filesystem = fsspec.filesystem("memory")
    filesystem.put("shots", "/shots", recursive=True)
    yield filesystem
    filesystem.rm("/shots", recursive=True)


def first_places(marks, paths, **options):
    found = find_in_files(marks, paths, max_count=1, **options).compute()
    return list(zip(found["file"], found["x"], strict=True))


def test_each_row_is_a_match_of_its_file(marks, shots):
    lazy = find_in_files(marks, shots, files_per_partition=2)
    os.chdir("shots")
    found = lazy.compute()
    os.chdir("..")
    assert lazy.npartitions == 2
    assert found.dtypes.equals(lazy.dtypes)
    for name in shots:
        expected = marks.find_array(name)
        rows = found[found["file"] == name].drop(columns="file")
        assert tuple(rows.columns) == expected.dtype.names
        assert len(rows) == 2
        for column in rows.columns:
            np.testing.assert_equal(rows[column].tolist(), expected[column].tolist())


def test_folders_and_globs_are_expanded(marks, shots):
    every = list(zip(shots, range(3), strict=True))
    assert first_places(marks, "shots") == every
    assert first_places(marks, "**/*.png") == every
    assert first_places(marks, ["shots/more", "shots/*.png"]) == every[2:] + every[:2]
    assert first_places(marks, []) == []
    with pytest.raises(FileNotFoundError, match=r"shots/\*\.jpg"):
        find_in_files(marks, "shots/*.jpg")


def test_urls_are_read_through_fsspec(marks, shots, memory, tmp_path):
    every = [(f"memory:///{name}", x) for x, name in enumerate(shots)]
    assert first_places(marks, "memory://shots") == every
    assert first_places(marks, "memory://shots/**/*.png") == every
    assert first_places(marks, [url for url, _ in every]) == every
    local = f"file://{tmp_path}/shots/more"
    assert first_places(marks, f"{local}/*") == [(f"{local}/2.png", 2)]
    with zipfile.ZipFile("all.zip", "w") as archive:
        archive.write("shots/0.png", "0.png")
    assert first_places(marks, "zip://*.png::all.zip") == [("zip://0.png::all.zip", 0)]


def test_a_url_keeps_the_extension_that_sets_its_format(marks, memory):
    memory.pipe("/shots/table.csv", b"9,1,2\n7,3,4\n")
    url = "memory://shots/table.csv"
    assert first_places(marks, url) == [(url, 1)]


def test_an_unreadable_file_is_reported_and_the_rest_are_searched(marks, shots, memory):
    with open(shots[0], "rb") as whole, open("cut.png", "wb") as cut:
        cut.write(whole.read(45))
    paths = ["cut.png", shots[0], "missing.png", "memory://missing.png", shots[2]]
    with pytest.warns(twod.SearchWarning) as warned:
        found = first_places(marks, paths, files_per_partition=5)
    assert found == [(shots[0], 0), (shots[2], 2)]
    causes = [str(warning.message) for warning in warned]
    assert causes[0].startswith("cut.png: ")
    assert causes[1:] == [
        "missing.png: No such file or directory",
        "memory://missing.png: No such file or directory",
    ]

    rows = find_in_files(marks, paths, errors="rows", max_count=1).compute()
    assert rows["file"].tolist() == paths
    assert rows["index"].tolist() == [-1, 0, -1, -1, 0]
    assert rows["error"].dropna().tolist() == causes
    with pytest.raises(twod.Error, match=r"cut\.png"):
        find_in_files(marks, paths[:2], errors="raise").compute()


def test_a_name_that_is_not_utf8_is_escaped(marks, shots):
    os.rename(shots[0], os.fsdecode(b"caf\xe9.png"))
    assert first_places(marks, "*.png") == [("caf\\xe9.png", 0)]


def test_wrong_arguments_are_refused_at_once(marks, shots):
    with pytest.raises(TypeError, match="paths"):
        find_in_files(marks, 7)
    with pytest.raises(TypeError, match="each of paths"):
        find_in_files(marks, [MARK])
    with pytest.raises(ValueError, match="errors"):
        find_in_files(marks, shots, errors="ignore")
    with pytest.raises(ValueError, match="page"):
        find_in_files(marks, shots, page=-1)
