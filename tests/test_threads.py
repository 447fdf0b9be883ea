"""The package is safe to use from many threads, also in a Python without the GIL."""

import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
import pytest

import odograph as og

THREADS = 4


def at_once(work, items):
    barrier = Barrier(len(items))

    def when_all_are_ready(item):
        barrier.wait()
        return work(item)

    with ThreadPoolExecutor(len(items)) as pool:
        return list(pool.map(when_all_are_ready, items))


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_the_import_leaves_the_gil_off():
    """In a process of its own, because another library may have turned it on in this one."""
    code = "import sys, odograph; sys.exit(sys._is_gil_enabled())"
    assert subprocess.run([sys.executable, "-E", "-c", code]).returncode == 0


def test_threads_that_share_a_recording_and_a_profile_get_one_result():
    rec, truth = og.simulate("waist", duration_s=30)
    profile = og.calibrate(rec, truth["distance_m"], "waist")
    alone = og.analyze(rec, profile=profile).steps.tobytes()
    found = at_once(lambda _: og.analyze(rec, profile=profile).steps.tobytes(), range(THREADS))
    assert found == [alone] * THREADS


def test_threads_read_one_file(tmp_path):
    rec, _ = og.simulate("foot", duration_s=20)
    table = np.column_stack([rec.t, rec.acc, rec.gyr])
    np.savetxt(path := tmp_path / "a.csv", table, delimiter=",", header="t,ax,ay,az,gx,gy,gz")
    found = at_once(lambda _: og.analyze(path).distance_m, range(THREADS))
    assert found == [og.analyze(path).distance_m] * THREADS


def test_a_tracker_is_read_and_saved_while_another_thread_feeds_it():
    rec, _ = og.simulate("foot", duration_s=30)
    alone, shared = (og.Tracker("foot", rate_hz=rec.rate_hz) for _ in range(2))
    alone.push(rec.acc, rec.gyr)

    def feed():
        for first in range(0, len(rec), 10):
            shared.push(rec.acc[first : first + 10], rec.gyr[first : first + 10])

    def watch():
        counts = []
        for _ in range(50):
            low_m, high_m = shared.distance_interval_m
            assert low_m <= high_m
            assert shared.warnings == []
            counts.append(og.Tracker.from_state(shared.save_state()).step_count)
        assert counts == sorted(counts)

    at_once(lambda work: work(), [feed, watch, watch])
    assert shared.distance_m == alone.distance_m > 20
