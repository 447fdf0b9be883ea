"""One call of `analyze`: its options, applied to a whole recording or to a part."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from odograph._analysis.excerpts import ExcerptPicker
from odograph._analysis.part import CONTEXT_S, errors_from_core, part_of_walk
from odograph._analysis.placement import choose_placement
from odograph._analysis.run_core import run_core
from odograph._base.arrays import Floats
from odograph._base.version import __version__
from odograph._input.blocks import Blocks, between
from odograph._types.options import Options
from odograph._types.provenance import Provenance, settings_of, thinned_fixes
from odograph._types.settings import make_settings
from odograph._types.walk import Walk, walk_from_core
from odograph._types.warnings import QualityWarning, first_of_each

#: The placement of a shorter part is judged with the signal around it, up to this length.
_PLACEMENT_S = 40.0
#: A part may reach past the samples by this much, as a rounded duration does.
_SLACK_S = 0.2


@dataclass(frozen=True)
class Job:
    options: Options
    #: The options that the core does not see: placement, refine, start_s and end_s.
    others: dict[str, Any]
    hints: dict[str, Any]
    profile_path: str
    reader_warnings: Callable[[], list[QualityWarning]]
    #: Whether the blocks come from a file, whose reading can overlap the analysis.
    reads_file: bool = False
    #: Takes the place of the options' fixes, on the clock of a part.
    part_fixes: Floats | None = None

    def walk(
        self, blocks: Blocks, judged: Blocks | None = None, shown_s: float = float("inf")
    ) -> Walk:
        """`judged` decides the placement. The views keep signal from zero to `shown_s` only."""
        options, first = self.options, blocks.first()
        placement = self.others["placement"]
        if placement == "auto" and options.profile is not None:
            placement = options.profile.placement
        choice, warnings = choose_placement([judged or blocks], placement, options)
        picker = ExcerptPicker(first.rate_hz)
        used = options if self.part_fixes is None else replace(options, fixes=self.part_fixes)
        found = run_core(
            blocks,
            choice.placement,
            used,
            self.others["refine"],
            picker.push,
            overlap=self.reads_file,
        )
        distance_m, duration_s = found["distance_m"], found["duration_s"]
        errors = errors_from_core(found, choice.widened([distance_m] * 2, distance_m, duration_s))
        found["distance_interval_m"] = choice.widened(
            found["distance_interval_m"], distance_m, duration_s
        )
        source_path, gps_path = first._paths
        correction, corrected_from_s = found["correction"]
        ends_s = found["steps"]["end_s"]
        shown_ends_s = ends_s[(ends_s > max(corrected_from_s, 0.0)) & (ends_s <= shown_s)]
        provenance = Provenance(
            version=__version__,
            source_path=source_path,
            gps_path=gps_path,
            profile_path=self.profile_path,
            rate_hz=first.rate_hz,
            has_gyroscope=first.gyr is not None and not correction.drop_gyr,
            placement_found=placement == "auto",
            refined=self.others["refine"],
            settings=settings_of(options),
            excerpts=picker.pick(shown_ends_s, correction),
            fixes=thinned_fixes(first.gps, min(duration_s, shown_s)),
            errors=errors,
        )
        hints = {**first._hints, **self.hints}
        return walk_from_core(
            found,
            choice.placement,
            first.start_time,
            first_of_each([*self.reader_warnings(), *warnings]),
            provenance,
            make_settings(options, self.others, hints, found["height_m"]),
        )

    def part(self, blocks: Blocks, start_s: float, end_s: float) -> Walk:
        """Times count from the part's start, so those of the context before it are negative."""
        zero_s = max(start_s, 0.0)
        length_s = end_s - zero_s
        # A start is where the part's first step begins, so no step may come before that.
        context_s = CONTEXT_S if self.options.start is None else 0.0
        context = between(blocks, start_s, end_s, context_s, zero_s)
        fixes = _fixes_of_part(self.options.fixes, zero_s, length_s, context_s)
        margin_s = max(_PLACEMENT_S - length_s, 0.0) / 2
        job = replace(self, part_fixes=fixes)
        whole = job.walk(context, between(context, 0.0, length_s, margin_s), length_s)
        first_s = float(context.first().t[0])
        last_s = first_s + whole.duration_s
        alone = replace(job, others=self.others | {"placement": whole.placement})
        part = part_of_walk(whole, 0.0, length_s, lambda: alone.walk(between(context, 0, length_s)))
        warnings = part.warnings
        early = start_s < zero_s + first_s - _SLACK_S
        if early or last_s + _SLACK_S < length_s < float("inf"):
            outside = QualityWarning(
                "part_outside",
                f"The part from {start_s:g} to {end_s:g} s runs past the recording, and has "
                f"samples only from {zero_s + max(first_s, 0):.1f} to "
                f"{zero_s + min(last_s, length_s):.1f} s. The result is of that time alone. Check "
                "--start and --end.",
            )
            warnings = [outside, *warnings]
        steps, track = part.steps.copy(), part.track.copy()
        is_anchored = self.options.start is not None or fixes is not None
        for name in ("z_m",) if is_anchored else ("x_m", "y_m", "z_m"):
            for rows in (steps, track):
                rows[name] -= part.track[name][:1].sum()
        return replace(
            part,
            duration_s=min(last_s, length_s),
            steps=steps,
            track=track,
            warnings=warnings,
            _provenance=replace(part._provenance, part_start_s=zero_s),
        )


def _fixes_of_part(
    fixes: Floats | None, zero_s: float, length_s: float, context_s: float
) -> Floats | None:
    """On the part's clock. If none lies near it, all are kept, for the core to warn of."""
    if fixes is None:
        return None
    shifted: Floats = fixes - [zero_s, 0.0, 0.0, 0.0]
    far = abs(shifted[:, 0] - shifted[:, 0].clip(0, length_s)) > context_s + _SLACK_S
    return shifted if far.all() else shifted[~far]
