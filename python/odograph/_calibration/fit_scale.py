"""Has the core fit the default method's personal scale."""

from collections.abc import Sequence

from odograph._analysis.internals import current_internals
from odograph._calibration.spans import Span
from odograph._core.calibration import fit_personal_scale
from odograph._types.options import Options
from odograph._types.profile import Profile
from odograph._types.recording import Recording
from odograph._types.warnings import QualityWarning


def fit_scale(
    base: Profile,
    recs: Sequence[Recording],
    spans: Sequence[Sequence[Span]],
    options: Options,
    refine: bool,
) -> Profile:
    """`base`, with the scale under which the known walks come out at their length."""
    known = [
        (options.for_core(base.placement, r.rate_hz, r.gyr is not None), r.acc, r.gyr, r.t, own)
        for r, own in zip(recs, spans, strict=True)
    ]
    private = current_internals()
    fitted, warnings = fit_personal_scale(
        base._core, known, bool(refine), private.prior_only, private.overrides, private.models
    )
    return Profile(fitted, [*base.warnings, *(QualityWarning(*each) for each in warnings)])
