"""The six-minute distance of healthy adults, after Enright & Sherrill (1998)."""

from dataclasses import replace
from typing import NamedTuple

from odograph._types.walk_test import WalkTest
from odograph._types.warnings import QualityWarning

_AGES_YEARS = (40.0, 80.0)


class _Equation(NamedTuple):
    """Each is in metres of distance."""

    constant: float
    per_height_m: float
    per_year: float
    per_kg: float
    #: The lower limit of normal lies this far under the prediction.
    normal_range: float


_EQUATIONS = {
    "male": _Equation(-309.0, 757.0, -5.02, -1.76, 153.0),
    "female": _Equation(667.0, 211.0, -5.78, -2.29, 139.0),
}


class Walker(NamedTuple):
    age_years: float | None
    sex: str | None
    height_m: float | None
    weight_kg: float | None


def with_prediction(test: WalkTest, walker: Walker, whole: bool) -> WalkTest:
    """A test that is not `whole`, because its recording ends early, gets no per cent."""
    age_years, sex, height_m, weight_kg = walker
    if age_years is None and sex is None and weight_kg is None:
        return test
    if test.kind != "6mwt":
        return _unpredicted(test, "The reference equations are for the six-minute test alone.")
    if age_years is None or sex is None or height_m is None or weight_kg is None:
        flags = zip(("--age", "--sex", "--height", "--weight"), walker, strict=True)
        missing = ", ".join(flag for flag, value in flags if value is None)
        return _unpredicted(test, f"The predicted distance also needs {missing}.")
    terms = _EQUATIONS[sex]
    predicted_m = (
        terms.constant
        + terms.per_height_m * height_m
        + terms.per_year * age_years
        + terms.per_kg * weight_kg
    )
    if predicted_m <= terms.normal_range:
        return _unpredicted(
            test, "The reference equation does not reach this age, height and weight."
        )
    warnings = list(test.warnings)
    if not _AGES_YEARS[0] <= age_years <= _AGES_YEARS[1]:
        warnings.append(
            QualityWarning(
                "prediction_age",
                f"The reference equations were made for ages {_AGES_YEARS[0]:g} to "
                f"{_AGES_YEARS[1]:g}. At {age_years:g} the predicted distance is an extrapolation.",
            )
        )
    return replace(
        test,
        predicted_m=predicted_m,
        predicted_pct=100 * test.distance_m / predicted_m if whole else None,
        lower_limit_m=predicted_m - terms.normal_range,
        warnings=warnings,
    )


def _unpredicted(test: WalkTest, cause: str) -> WalkTest:
    warning = QualityWarning("no_prediction", f"No distance is predicted. {cause}")
    return replace(test, warnings=[*test.warnings, warning])
