"""Both searches on a real cluster of two processes."""

import os
import signal

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from PIL import Image

import twod_search as twod
from twod_search.dask import find_in_array, find_in_files

MARK = np.arange(1, 10, dtype=np.uint8).reshape(3, 3)
FILES = 24


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 2, "dashboard_address": None}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        Client(cluster) as client,
    ):
        yield client
        # Closing while a killed worker restarts can stall.
        client.wait_for_workers(2, timeout=120)


@pytest.fixture
def shots(tmp_path):
    paths = [tmp_path / f"{x:02}.png" for x in range(FILES)]
    for x, path in enumerate(paths):
        Image.fromarray(np.pad(MARK, ((0, 0), (x, 5)))).save(path)
    return paths


def kill_a_worker_on_the_way(client, label, proof):
    """The first worker to finish three tasks of this label dies, and writes `proof`."""

    class Killer(WorkerPlugin):
        name, finished = "killer", 0

        def transition(self, key, start, finish, **_):
            self.finished += (start, finish) == (
                "executing",
                "memory",
            ) and label in key[0]
            if self.finished == 3 and not proof.exists():
                proof.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)

    client.wait_for_workers(2)
    client.register_plugin(Killer())


def test_each_worker_loads_the_dictionary_once(client, shots, tmp_path):
    def log_loads(log):
        load = twod.Dictionary.__setstate__

        def logged(dictionary, state):
            with open(log, "a") as file:
                print(os.getpid(), file=file)
            load(dictionary, state)

        twod.Dictionary.__setstate__ = logged

    client.wait_for_workers(2)
    client.run(log_loads, tmp_path / "loads")
    lazy = find_in_files(twod.Dictionary({"once": MARK}), shots)
    assert lazy.npartitions == FILES
    assert lazy.compute()["x"].tolist() == list(range(FILES))
    loads = (tmp_path / "loads").read_text().split()
    assert len(loads) == len(set(loads)) > 0


def test_the_client_hears_of_an_unreadable_file(client, shots):
    shots[5].write_bytes(b"\x89PNG\r\n\x1a\n")
    with pytest.warns(twod.SearchWarning, match=r"05\.png: "):
        found = find_in_files(twod.Dictionary([MARK]), shots).compute()
    assert len(found) == FILES - 1


def test_files_are_all_searched_though_a_worker_dies(client, shots, tmp_path):
    kill_a_worker_on_the_way(client, "twod-find", tmp_path / "killed")
    found = find_in_files(twod.Dictionary([MARK]), shots).compute()
    assert (tmp_path / "killed").exists()
    assert found["x"].tolist() == list(range(FILES))


def test_an_array_is_all_searched_though_a_worker_dies(client, tmp_path):
    kill_a_worker_on_the_way(client, "twod-interior", tmp_path / "killed")
    array = np.random.default_rng(0).integers(0, 2, (60, 60), dtype=np.uint8)
    dictionary = twod.Dictionary([array[:3, :2], array[9:11, :3]])
    found = find_in_array(dictionary, da.from_array(array, 13), overlap=False).compute()
    assert (tmp_path / "killed").exists()
    expected = dictionary.find_array(array, overlap=False)[["index", "x", "y"]].tolist()
    assert list(found[["index", "x", "y"]].itertuples(False)) == expected
    assert len(expected) > 50
