"""Threads, signals and child processes."""

import copy
import io
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import DESKTOP, ICONS, noise, places, python

import twod_search as twod

SCENE = noise(300, 300, 3)
CROPS = {str(y): SCENE[y : y + 8, 5:15] for y in range(0, 290, 10)}


def test_threads_search_while_others_add_and_remove():
    crops = twod.Dictionary({"0": CROPS["0"]})

    def change(name):
        for _ in range(5):
            crops.add(name, CROPS[name])
            assert name in crops.find_array(SCENE)["name"]
            crops.remove(name)
            found = crops.find(SCENE)
            assert found[0].name == "0"
            assert all(m.name == str(m.y) != name for m in found)

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(change, list(CROPS)[1:13]))
    assert crops.names == ["0"]


def slow_searches():
    """Patterns, options and an image for searches that would each take many minutes."""
    rows = noise(1, 60_000, 3)
    colour = np.broadcast_to(rows, (10**6, 60_000, 3))
    grey = np.broadcast_to(rows[..., 0], (10**6, 60_000))
    icons = [noise(16, 16, 3, seed=seed) for seed in range(20)]
    # Pages of zeros take no memory until they are written.
    blank = np.zeros((20_000, 20_000), np.uint8)
    near_misses = [np.pad([[1]], (side, 0)).astype(np.uint8) for side in range(8, 120)]
    life = b"x = 16000000, y = 4000, rule = B3/S23\n3999$15999999bo!"
    return {
        "exact": (icons, {}, colour),
        "exact in place": (near_misses, {"engine": "linear"}, blank),
        "mismatches": ([noise(300, 300)], {"mismatches": 80_000}, grey),
        "tolerance": (icons, {"tolerance": 90}, colour),
        "score": (icons * 2, {"score": 0.5, "scale": "auto"}, colour),
        "score in place": (
            [noise(9, 9, seed=n) for n in range(999)],
            {"best": True},
            noise(4000, 4000),
        ),
        "score of floats": (
            [noise(500, 500) / 1],
            {"score": 0.9},
            noise(1500, 1500) / 1,
        ),
        "similar": (icons, {"similar": True, "scale": "auto"}, colour),
        "runs": ([b"x = 3, y = 3\n3o$obo$3o!"], {"mismatches": 1}, life),
    }


class Interrupted(Exception):
    pass


def interrupt(number, frame):
    raise Interrupted


SEARCHES = slow_searches()


@pytest.mark.filterwarnings("ignore:.*larger than the input")
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("kind", SEARCHES)
def test_a_signal_stops_a_long_search(kind, threads):
    patterns, options, image = SEARCHES[kind]
    dictionary = twod.Dictionary(patterns, **options)
    before = dictionary.find(patterns[0], threads=threads)
    assert before
    search = dictionary.count if threads == 1 else dictionary.find
    # This thread can run only because the search has released the interpreter's lock.
    timer = threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGUSR1])
    handler = signal.signal(signal.SIGUSR1, interrupt)
    try:
        with pytest.raises(Interrupted):
            timer.start()
            search(image, threads=threads)
    finally:
        timer.join()
        signal.signal(signal.SIGUSR1, handler)
    assert dictionary.find(patterns[0], threads=threads) == before


def test_ctrl_c_raises_keyboard_interrupt():
    code = """if True:
        import os, signal, threading, numpy as np, twod_search as twod
        signal.signal(signal.SIGINT, signal.default_int_handler)
        one = twod.Dictionary([[[1.5, 2]]], score=0.9)
        vast = np.broadcast_to(0.0, (10**6, 60_000))
        try:
            threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
            one.find(vast)
        except KeyboardInterrupt:
            print("stopped")
    """
    assert python(code) == "stopped\n"


def test_python_can_exit_while_a_daemon_thread_searches():
    code = """if True:
        import threading, time, numpy as np, twod_search as twod
        one = twod.Dictionary([[[1.5, 2]]], score=0.9)
        vast = np.broadcast_to(0.0, (10**6, 60_000))
        threading.Thread(target=one.find, args=[vast], daemon=True).start()
        time.sleep(0.2)
        print("done")
    """
    assert python(code) == "done\n"


def use_threads(dictionary):
    """Makes each call that may use threads, and gives the places in the scene."""
    file = io.BytesIO()
    dictionary.save(file)
    twod.draw(DESKTOP, twod.find(ICONS, DESKTOP, similar=True))._repr_png_()
    loaded = copy.copy(twod.Dictionary.load(file.getvalue(), profile="small"))
    assert places(loaded.find(SCENE[:8, :20])) == [(5, 0)]
    return places(loaded.find(SCENE, threads=2))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_process_searches_after_its_parent_has(method):
    crops = twod.Dictionary(CROPS)
    expected = use_threads(crops)
    assert len(expected) == len(CROPS)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(use_threads, [crops]).get(120) == expected
    assert use_threads(crops) == expected
