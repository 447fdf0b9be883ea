"""mypy checks this with the package's plugin, and fails if a comment silences no error."""

from typing import Any

import odograph as og


def calls_that_are_right(rec: og.Recording, name: str, options: dict[str, Any]) -> None:
    og.analyze(rec, "waist", height_m=1.8, method="drorsen-3")
    og.analyze("walk.csv", name, method=name, acc_unit="g", date_order="dmy", timezone=name)
    og.analyze(rec, **options)
    og.Tracker(name, method=name)
    og.analyze_many(["a.csv"], placement=name, start_s=3, rate_hz=50)
    warning: og.QualityWarning = og.analyze(rec).warnings[0]
    placement: og.Placement = "foot"
    og.calibrate(rec, 20, placement, method=warning.code)


def wrong_keywords(rec: og.Recording) -> None:
    og.analyze(rec, hieght_m=1.8)  # type: ignore[call-arg]
    og.analyze("walk.csv", rate_hz="100")  # type: ignore[arg-type]
    og.analyze_many(["a.csv"], hieght_m=1.8)  # type: ignore[call-arg]
    og.analyze_pair("a.csv", "b.csv", hieght_m=1.8)  # type: ignore[call-arg]
    og.walk_test(rec, "tug", hieght_m=1.8)  # type: ignore[call-arg]
    og.study("manifest.csv", "results", hieght_m=1.8)  # type: ignore[call-arg]


def wrong_names(rec: og.Recording) -> None:
    og.analyze(rec, "wiast")  # type: ignore[arg-type]
    og.analyze(rec, method="openshoes")  # type: ignore[arg-type]
    og.analyze("walk.csv", date_order="ymd ")  # type: ignore[arg-type]
    og.analyze_many(["a.csv"], placement="wiast")  # type: ignore[arg-type]
    og.Tracker("wiast")  # type: ignore[arg-type]
    og.walk_test(rec, "6mw")  # type: ignore[arg-type]
