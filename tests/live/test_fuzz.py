"""Damaged input gives samples or an InputError, and nothing else."""

import json
import os
import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import odograph as og
from live.test_forms import DEVICES, FORMS, VENDORS, frames, lines
from odograph.formats._hints import Hints
from odograph.live._device import Settings
from odograph.live._gateway import Gateway
from odograph.live._intake import Intake, Sender
from odograph.live._journal import Entry, entries_in, packed
from odograph.live._layout import Reading
from odograph.live._limits import Limits, RefusedError
from odograph.live.decoders.decoder import Decoder, Form
from odograph.live.decoders.frames import FrameFormat
from odograph.live.decoders.scans import Channel, ScanDecoder
from streams import TABLE, Read, pushes

ROUNDS = int(os.environ.get("ODOGRAPH_FUZZ_ROUNDS", "70"))
WORDS = [
    *(b"", b"\n", b"\r", b",", b'"', b"{", b"}", b"[", b"]", b":", b"\0", b"\xff", b" ", b"\t"),
    *(b"1e308", b"-1e308", b"NaN", b"null", b"true", b"[]", b"{}", b"9" * 400, b"\\ud800", b"#"),
    *(b"device", b"x_m", b"lat", b"ACC", b"$GPGGA,", b"2024-01-01T00:00:00Z", b"1e18"),
]
SEEDS = {name: [line.encode() for line in rows[:250]] for name, rows in FORMS.items()}
SEEDS |= {name: content.encode().splitlines(keepends=True) for name, content in VENDORS.items()}
SEEDS |= {
    f"device {name}": [row.encode() for row in [header, *lines(form)[:200]]]
    for name, (header, form) in DEVICES.items()
}
SEEDS["push"] = [message + b"\n" for message in pushes(TABLE[:200], ios=True, rows=10)]
SEEDS["frames"] = frames(b"\xaa\x55")
SEEDS["fixes"] = [b"t,ax,ay,az,lat,lon,speed,accuracy,x_m,y_m,sigma_m\n"]
SEEDS["fixes"] += [row.encode() for row in lines("{0},{1},{2},{3},{4},{5},1,3,{4},{5},1")]


def mutated(pieces, chance):
    pieces = list(pieces)
    for _ in range(chance.choice([1, 3, 30, 300])):
        number = chance.choice([0, 1, chance.randrange(len(pieces)), chance.randrange(len(pieces))])
        piece = pieces[number]
        at = chance.randrange(len(piece) + 1)
        new = chance.choice([chance.choice(WORDS), chance.randbytes(2), chance.choice(pieces)[at:]])
        pieces[number] = piece[:at] + new + piece[at + chance.choice([0, 1, 6, 500]) :]
    return pieces


class Replay:
    """A link that gives its pieces at once."""

    def __init__(self, pieces, is_network):
        self.pieces, self.is_network = pieces, is_network

    def start(self, intake):
        for piece in self.pieces if self.is_network else ():
            with suppress(RefusedError):
                intake.take_message(Sender("sender"), piece)
        if not self.is_network:
            intake.take_bytes(b"".join(self.pieces), last=True)
        intake.end()

    def stop(self):
        pass


class Lines(list):
    def write(self, lines):
        self += [json.dumps(line, allow_nan=False) for line in lines]

    def warn(self, *arguments, **options):
        pass


def test_mutated_input_of_every_form(monkeypatch):
    monkeypatch.setattr("odograph.live._intake._PAUSE_BYTES", np.inf)
    counted = 0
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        name = sorted(SEEDS)[seed % len(SEEDS)]
        link = Replay(mutated(SEEDS[name], chance), chance.random() < 0.5)
        hints = Hints(rate_hz=chance.choice([None, 100.0]))
        form = Form(None, FrameFormat.checked(">I6hx", "aa55") if name == "frames" else None)
        settings = Settings(Reading(hints), {"placement": "waist"}, {}, None, 3.0, 5.0)
        output = Lines()
        try:
            with suppress(og.InputError):
                Gateway(link, Intake(form, Limits(), None, {}), settings, None, output).run(None)
        except Exception as error:
            raise AssertionError(f"seed {seed}, {name}") from error
        counted += any(json.loads(line).get("duration_s") for line in output)
    assert counted > ROUNDS / 2


KEYS = st.sampled_from(
    "t,ax,x,y,z,acc,device,sensor,payload,name,values,time,messageId,deviceId,lat,lon,".split(",")  # noqa: SIM905
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["gravity", "1\n2"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=6),
)


@given(st.lists(VALUES, max_size=6))
def test_any_json_gives_whole_rows(values):
    decoder = Decoder(Form())
    for value in [*values, {"messageId": 1, "sessionId": values, "payload": values}]:
        for part in decoder.message(json.dumps(value).encode()):
            widths = {row.count(b",") for row in part.text.splitlines()}
            assert widths <= {part.heading.lines.count(b",")}


def test_json_cannot_grow_without_bound():
    message = json.dumps({"ax": "1" * 400_000, "ay": 1, "az": 1, "rows": [{}] * 100_000}).encode()
    assert sum(len(part.text) for part in Decoder(Form()).message(message)) < 10


@given(
    st.from_regex(r"\A[bl]e:[suf]\d\d?/(8|16|24|32|64)(X\d)?(>>\d\d?)?\Z"), st.binary(min_size=200)
)
def test_any_iio_type(form, data):
    with suppress(og.InputError):
        channels = [Channel(f"accel_{axis}", i, form) for i, axis in enumerate("xyz")]
        for part in ScanDecoder(channels, {"accel": np.eye(3)}, None).feed(data):
            assert {row.count(b",") for row in part.text.splitlines()} == {2}


@pytest.fixture(scope="module")
def journal():
    batches = Read(FORMS["csv"][:100], rate_hz=100).batches[None]
    return batches, b"".join(packed(Entry(batch, 1.5)) for batch in batches)


@given(at=st.integers(0, 10_000), new=st.binary(max_size=9))
def test_a_damaged_journal_gives_what_came_before_the_damage(journal, at, new):
    batches, data = journal
    found = list(entries_in(data[:at] + new + data[at + 9 :]))
    assert len(found) == len(batches) if at >= len(data) else len(found) <= len(batches)
    for entry, batch in zip(found, batches, strict=False):
        np.testing.assert_array_equal(entry.samples.gyr, batch.gyr)
        assert (entry.samples.last, entry.samples.mag) == (batch.last, None)
