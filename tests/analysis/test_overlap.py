"""A long file is analysed on a second thread while it is read."""

import threading

import numpy as np
import pytest

import exports
import odograph as og
from odograph._base.overlap import use_overlapped


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "walk.cwa"
    path.write_bytes(exports.cwa(np.resize(exports.walk("waist"), (500_000, 7))))
    return path


def test_a_long_file_gives_the_steps_of_its_recording(long_file):
    callers = set()
    walk = og.analyze(long_file, "waist", progress=lambda _: callers.add(threading.get_ident()))
    assert walk.step_count > 1000
    assert walk.steps.tobytes() == og.analyze(og.read(long_file), "waist").steps.tobytes()
    assert callers == {threading.get_ident()}


def test_an_interrupt_leaves_no_thread(long_file):
    def interrupt(share):
        if share > 0.95:
            raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        og.analyze(long_file, "waist", progress=interrupt)
    assert set(threading.enumerate()) <= before


def test_an_error_in_the_use_stops_the_reading():
    items, used = iter(range(1000)), []

    def use(item):
        used.append(item)
        if item == 5:
            raise og.InputError("five")

    with pytest.raises(og.InputError, match="five"):
        use_overlapped(items, use)
    assert used == list(range(6))
    assert next(items) < 12


def test_without_threads_the_two_take_turns(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    used = []
    use_overlapped(range(9), used.append)
    assert used == list(range(9))
