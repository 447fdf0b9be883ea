"""The types that checkers see say just what the functions take."""

import inspect
import typing

import odograph as og
from odograph._core.pipeline import PLACEMENTS
from odograph._types.keywords import AnalyzeKeywords, HintKeywords, WalkTestKind
from odograph._types.walk_test import TEST_KINDS


def test_the_names_are_those_of_the_core():
    assert set(typing.get_args(og.Placement)) == {"auto", *PLACEMENTS}
    methods = {method for placement in PLACEMENTS for method in og.methods(placement)}
    assert set(typing.get_args(og.Method)) == methods
    assert set(typing.get_args(WalkTestKind)) == set(TEST_KINDS)


def test_the_keywords_are_those_of_the_functions():
    hints = set(inspect.signature(og.read).parameters) - {"path"}
    options = set(inspect.signature(og.analyze).parameters) - {"rec", "hints"}
    assert HintKeywords.__optional_keys__ == hints
    assert AnalyzeKeywords.__optional_keys__ == hints | options


def test_the_annotations_can_be_read_at_run_time():
    assert typing.get_type_hints(og.analyze)["return"] is og.Walk


def test_a_warning_has_the_exported_type():
    rec, _ = og.simulate("foot", duration_s=10)
    warnings = og.analyze(og.Recording(rec.acc / 9.81, rec.gyr, t=rec.t), "foot").warnings
    assert warnings and all(isinstance(warning, og.QualityWarning) for warning in warnings)
