"""The file of `--save-profile`."""

from odograph._analysis.tracker import Tracker
from odograph._core import InputError
from odograph._types.profile import Profile
from odograph._types.warnings import QualityWarning


class ProfileKeeper:
    """Writes the profile whenever it has changed. A full disk does not end the walk.

    A profile is one walker's, so the file belongs to the first device that takes a step.
    """

    def __init__(self, path: str) -> None:
        self._path = path
        self._owners: list[str | None] = []
        self._kept: Profile | None = None

    def keep(self, device: str | None, tracker: Tracker, *, last: bool) -> QualityWarning | None:
        self._owners = self._owners or [device]
        if device not in self._owners:
            return _unsaved("the file is another device's. For several devices, use --state")
        profile = tracker.profile
        if profile is None and last:
            return _unsaved(
                "there is no GPS calibration yet. Walk straight under open sky for some minutes"
            )
        if profile is not None and profile != self._kept:
            try:
                profile.save(self._path)
            except InputError as error:
                return _unsaved(str(error))
            self._kept = profile
        return None


def _unsaved(cause: str) -> QualityWarning:
    return QualityWarning("profile_unsaved", f"The profile was not saved: {cause}.")
