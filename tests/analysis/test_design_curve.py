"""One design curve, which never rises with life and ends on a lower limit of the fatigue strength."""

import numpy as np
import pytest

from labstair import present
from labstair.analysis import StrengthOptions
from labstair.files import Source
from labstair.present import Chart, Part, ReportOptions, as_json
from tests import assumptions
from tests.published_lives import WOEHLER, series_with
from tests.support import drawn, sn_of, strength_of

MIXED = series_with(WOEHLER[0], WOEHLER[1], np.array(WOEHLER[1]) < 1e7)


def design_trace(blocks):
    for block in blocks:
        if isinstance(block, Chart) and (found := [e for e in block.traces if "design curve" in str(e.label)]):
            return found[0]
        if isinstance(block, Part) and (found := design_trace(block.blocks)):
            return found
    return None


def test_the_limits_end_on_the_strength_that_the_lives_assure():
    found = sn_of(MIXED, life=1e7, probability=[0.1, 0.5])
    tail, median = (each.lower_bound for each in found.stresses_at)
    assert tail == found.design.strength == strength_of(MIXED, scatter="lives").assured
    assert 315 < median < found.parameters["s_d"]
    assert "as the 14 finite lives do" in as_json(found)["design_curve"]["assumption"]
    low, high = found.intervals["n_d"]
    assert 1e5 < low < found.parameters["n_d"] < high < 1e7
    assert "which comes from the lives" in " ".join(drawn(present.sn_document(found)).split())


def test_within_the_finite_life_levels_it_is_the_line_s_own_limit():
    finite = series_with(*zip(*((s, n) for s, n in zip(*WOEHLER, strict=True) if s >= 375), strict=True))
    own, line = (sn_of(each, stress=[375, 450], probability=0.1).lives_at for each in (MIXED, finite))
    assert [each.lower_bound for each in own] == pytest.approx([each.lower_bound for each in line])


@pytest.mark.parametrize("terms", [{}, {"scatter": "lives", "reliability": 0.95, "confidence": 0.9}])
def test_the_command_and_the_report_draw_the_same_curve(terms):
    report = present.report_of(Source(MIXED), ReportOptions(strength=StrengthOptions.read(terms))).document
    found = sn_of(MIXED, **terms)
    assert design_trace(report.parts) == design_trace(present.sn_document(found).parts)
    assert design_trace(report.parts).y[-1] == found.design.strength


@pytest.mark.parametrize("design", assumptions.LEVELS)
@pytest.mark.parametrize("model", ["woehler", "basquin"])
def test_no_limit_rises_with_life_or_lies_above_its_estimate(design, model):
    random, stress, cycles = np.random.default_rng(8), np.geomspace(150, 600, 25), np.geomspace(1e3, 1e8, 25)
    for __ in range(5):
        series, __ = assumptions.woehler_series(random, design, 0.07)
        if not (found := sn_of(series, model=model)).design:
            continue
        for probability in (0.1, 0.5):
            for way, along in (("life", stress), ("stress", cycles)):
                limit, best = (
                    getattr(each, way)(along, probability) for each in (found.design.limit, found.fitted.curve)
                )
                assert np.all(np.diff(limit[np.isfinite(limit)]) <= 0)
                assert not np.any(limit > best)


def test_it_holds_at_the_knee():
    assert assumptions.design_curves_held("six levels", 0.06, 25).mean(axis=0).min() > 0.85
