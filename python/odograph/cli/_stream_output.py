"""Where the lines of `odograph stream` go."""

import json
import sys
import time
from collections.abc import Callable

from odograph._base.text import printable
from odograph._core import InputError
from odograph._types.warnings import QualityWarning
from odograph.cli._output import print_warnings
from odograph.live._device import Line

_REPEAT_WARNING_S = 10.0


class StreamOutput:
    """Lines go to stdout and to `publish`. A warning goes to stderr, and again when it changes."""

    def __init__(self, publish: Callable[[str | None, str], None] | None) -> None:
        self._publish = publish
        #: For each device and code: the last warning shown, and when it was.
        self._shown: dict[str | None, dict[str, tuple[QualityWarning, float]]] = {}
        self._waiting: dict[str | None, dict[str, QualityWarning]] = {}

    def write(self, lines: list[Line]) -> None:
        texts = [json.dumps(line, allow_nan=False) for line in lines]
        if self._publish:
            for line, text in zip(lines, texts, strict=True):
                self._publish(line["device"], text)
        try:
            sys.stdout.write("\n".join(texts) + "\n")
            sys.stdout.flush()
        except InputError as error:
            raise OSError(str(error)) from None

    def tell(self, notice: str) -> None:
        print(printable(f"odograph: {notice}"), file=sys.stderr, flush=True)

    def warn(self, warnings: list[QualityWarning], device: str | None, *, last: bool) -> None:
        waiting = self._waiting.pop(device, {}) | {warning.code: warning for warning in warnings}
        now_s = time.monotonic()
        for code, warning in waiting.items():
            shown = self._shown.setdefault(device, {}).get(code)
            if shown and shown[0] == warning and code != "link_down":
                continue
            if last or shown is None or now_s - shown[1] >= _REPEAT_WARNING_S:
                print_warnings([warning], device or "")
                self._shown[device][code] = warning, now_s
            else:
                self._waiting.setdefault(device, {})[code] = warning

    def forget(self, device: str | None) -> None:
        self._shown.pop(device, None)
        self._waiting.pop(device, None)
