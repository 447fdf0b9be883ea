"""One sample takes a shorter way into a Tracker, with the results and errors of the long one."""

from functools import cache

import numpy as np
import pytest

import odograph as og

FORMS = {
    "row": lambda row: row,
    "one row": lambda row: row[None],
    "strided": lambda row: np.repeat(row, 2)[::2],
    "reversed": lambda row: row[::-1].copy()[::-1],
    "float32": lambda row: row.astype(np.float32),
    "other byte order": lambda row: row.astype(row.dtype.newbyteorder()),
    "masked": np.ma.masked_array,
    "list": lambda row: row.tolist(),
    "tuple of numpy's floats": tuple,
    "nested list": lambda row: [row.tolist()],
}


@cache
def signal():
    """Values that single precision holds exactly, on a clock that does not begin at zero."""
    rec, _ = og.simulate("foot", duration_s=12, seed=2)
    acc, gyr = (values.astype(np.float32).astype(float) for values in (rec.acc, rec.gyr))
    return acc, gyr, rec.t + 50.0


@pytest.mark.parametrize("stamp", [float, lambda t: [t], np.atleast_1d])
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_gives_the_steps_of_one_chunk(form, stamp):
    acc, gyr, t = signal()
    whole = og.Tracker("foot").push(acc, gyr, t=t)
    tracker = og.Tracker("foot")
    parts = [tracker.push(form(acc[i]), form(gyr[i]), t=stamp(t[i])) for i in range(len(t))]
    assert len(whole) > 5
    assert {part.dtype for part in parts} == {whole.dtype}
    assert np.concatenate(parts).tobytes() == whole.tobytes()


@pytest.mark.parametrize(
    "bad",
    [
        {"acc": None},
        {"acc": np.zeros(4)},
        {"acc": np.zeros((3, 1))},
        {"acc": np.zeros(3, complex)},
        {"acc": [0.0, 0.0, "up"]},
        {"gyr": None},
        {"gyr": 0.0},
        {"t": np.zeros((1, 1))},
        {"t": [1.0, 2.0]},
        {"mag": (1.0, 2.0)},
    ],
    ids=str,
)
def test_a_bad_sample_is_refused_and_changes_nothing(bad):
    acc, gyr, t = signal()
    tracker = og.Tracker("foot")
    tracker.push(acc[:500], gyr[:500], t=t[:500])
    before = tracker.save_state()
    with pytest.raises(og.InputError):
        tracker.push(**{"acc": acc[500], "gyr": gyr[500], "t": t[500]} | bad)
    assert tracker.save_state() == before
