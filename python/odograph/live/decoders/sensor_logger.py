"""The messages that Sensor Logger pushes over HTTP and MQTT, by PUSHING.md of its documentation.

Each sensor becomes the table that its export would hold, so the rules for that export apply.
"""

import re
from typing import Any

from odograph.live._limits import MAX_NAME_CHARS
from odograph.live.decoders._parts import UNREADABLE, Heading, Order, Part
from odograph.live.decoders.records import row_of

_AXES = ("x", "y", "z")
_STAMP = re.compile(rb"[0-9]{1,20}(?=,)")
_WATCH = tuple(
    name + axis for name in ("acceleration", "gravity", "rotationRate") for axis in "XYZ"
)
_FIELDS = {
    **dict.fromkeys(("totalacceleration", "gravity"), _AXES),
    **{
        name + variant: _AXES
        for name in ("accelerometer", "gyroscope", "magnetometer")
        for variant in ("", "uncalibrated")
    },
    "wrist motion": _WATCH,
    "location": ("latitude", "longitude", "speed", "horizontalAccuracy"),
}
_HEADINGS = {
    name: Heading(name.replace(" ", ""), row_of(["time", "seconds_elapsed", *fields]))
    for name, fields in _FIELDS.items()
}


def is_push(value: Any) -> bool:
    if not isinstance(value, dict) or not isinstance(payload := value.get("payload"), list):
        return False
    if "messageId" in value and "sessionId" in value:
        return True
    return bool(payload) and isinstance(payload[0], dict) and {"name", "values"} <= set(payload[0])


def push_parts(message: dict[str, Any]) -> list[Part]:
    """There is always one, so that a message without samples still takes its turn."""
    rows: dict[str, list[bytes]] = {}
    bad = 0
    for reading in message["payload"]:
        try:
            name = reading["name"]
            if name in _FIELDS:
                values = reading.get("values", reading)
                cells = [reading["time"], "", *(values.get(key) or "" for key in _FIELDS[name])]
                rows.setdefault(name, []).append(row_of(cells))
        except (AttributeError, KeyError, TypeError):
            bad += 1
    device, session, number = map(message.get, ("deviceId", "sessionId", "messageId"))
    device = device if isinstance(device, str) and device else None
    order = None
    if isinstance(number, str) and re.fullmatch("[0-9]{1,15}", number):
        session = session[:MAX_NAME_CHARS] if isinstance(session, str) else ""
        stamps = [int(match[0]) for lines in rows.values() if (match := _STAMP.match(lines[-1]))]
        order = Order(session, int(number), max(stamps, default=0))
    parts = [Part(device, _HEADINGS[name], b"".join(lines), order) for name, lines in rows.items()]
    return [*parts, Part(device, UNREADABLE, b"\n" * bad, order)] if bad or not parts else parts
