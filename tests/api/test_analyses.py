import inspect
import json
import pickle
import pydoc
import re

import numpy as np
import pytest

import labstair
from tests import published
from tests.published import PROPELLERS
from tests.published_lives import table_with
from tests.support import (
    SHARED,
    blank_record,
    labstair as command,
    needs_shared,
    new_campaign,
    stored,
    table_of,
    with_results,
)

CRACKS = "specimen,cycles,length\n" + "".join(
    f"{n},{k * 1000},{9 + (0.9 + n / 10) * (k / 50) ** (2 + n / 20)}\n" for n in (1, 2, 3) for k in range(20, 220, 20)
)


@pytest.fixture
def files(tmp_path):
    (tmp_path / "stairs.csv").write_text(table_of(published.ISO_12107))
    (tmp_path / "cracks.csv").write_text(CRACKS)
    table_with(
        tmp_path / "lives.csv", np.repeat([400, 350, 300], 5), np.sort(np.random.default_rng(1).lognormal(12, 1, 15))
    )
    stored(tmp_path / "c.db", with_results(blank_record(), "OX-XOOX"))
    return tmp_path


@pytest.mark.parametrize(
    ("function", "name", "file", "options"),
    [
        (labstair.analyze, "analyze", "c.db", {}),
        (labstair.analyze, "analyze", "stairs.csv", {"step": 20, "reliability": "95%", "scatter": "0.5-3"}),
        (labstair.fit_lives, "life", "lives.csv", {"method": "correlation", "probability": 0.001}),
        (labstair.fit_sn, "sn", "lives.csv", {"model": "semilog", "stress": 320, "life": 1e5}),
        (labstair.fit_sn, "sn", "c.db", {"model": "rfl"}),
        (labstair.fit_cracks, "crack", "cracks.csv", {"geometry": "constant", "factor": 1.12, "stress_range": 80}),
        (labstair.fit_cracks, "crack", "c.db", {}),
    ],
)
def test_a_result_is_what_its_command_prints(files, function, name, file, options):
    result = function(labstair.read(files / file), **options)
    words = [word for key, value in options.items() for word in (f"--{key.replace('_', '-')}", value)]
    printed = json.loads(command(name, files / file, "--json", *words).stdout)
    assert result.to_dict() == printed == function(str(files / file), **options).to_dict()
    assert without_settings(str(result)) == without_settings(command(name, files / file, *words).stdout)
    assert [each.code for each in result.notices] == [each["code"] for each in printed["notices"]]
    assert list(map(without_settings, result.warnings)) == list(map(without_settings, printed["warnings"]))
    assert ("--" in str(result), result.unit) == (False, printed["unit"])
    assert file in repr(result).splitlines()[0]
    assert ("<svg" in result._repr_html_()) == (name != "crack" or file != "c.db")


def test_the_chief_figures_are_attributes(files):
    strength = labstair.analyze(files / "stairs.csv")
    assert (strength.mean, round(strength.std, 1), strength.next_stress) == (510, 19.5, 520)
    assert f"{strength.lower_bound:.1f}: at least 90 %" in repr(strength)
    assert list(labstair.fit_lives(files / "lives.csv").best) == [400, 350, 300]
    curve = labstair.fit_sn(
        table_with(files / "p.csv", *PROPELLERS["hbsc1"][:2]), model="SemiLog", runouts_as_failures=True
    )
    assert (curve.model, round(curve.parameters["intercept"], 2)) == ("semilog", 316.13)
    assert labstair.fit_cracks(files / "cracks.csv").paris["m"] is None


def test_a_series_shows_what_was_read(files):
    series = labstair.read(files / "c.db")
    assert (series.stress[:3], series.failed[:3], series.cycles[:2]) == (
        [283, 303, 283],
        [False, True, True],
        [2e6, 5e5],
    )
    assert (series.unit, series.simulated, series.notices[1].code) == ("MPa", True, "invalid_left_out")
    assert repr(series) == "<labstair.Series SIMULATED c.db: 3 failures, 3 run-outs>"
    assert "crack readings of 3 specimens" in repr(labstair.read(files / "cracks.csv"))
    with pytest.raises(labstair.LabstairError, match="crack readings"):
        labstair.analyze(labstair.read(files / "cracks.csv"))


@needs_shared
def test_crack_readings_without_headings():
    series = labstair.read(SHARED / "field-files" / "VirklerData.csv", units=["kilocycles"])
    found = labstair.fit_cracks(series, geometry="center", width=152.4, lengths="a", stress_range=48.28)
    assert 2.4 < found.paris["m"] < 3.6


def test_a_refusal_names_the_keyword_and_the_command_names_the_option(tmp_path):
    (path := tmp_path / "t.csv").write_text("stress,outcome\n300,1\n280,0\n")
    with pytest.raises(labstair.LabstairError, match='one_means="failure"') as refusal:
        labstair.read(path)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)
    assert "--one-means failure" in command("analyze", path).stderr
    series = labstair.read(path, one_means="run-out", columns={"stress": "A", "outcome": 2})
    assert series.failed == [False, True]
    with pytest.raises(labstair.LabstairError, match="`reliability`: 90 is not possible") as refusal:
        labstair.analyze(series, reliability=90)
    assert pickle.loads(pickle.dumps(refusal.value)).key == "reliability"


@pytest.mark.parametrize("function", [labstair.read, labstair.analyze, labstair.fit_sn])
def test_what_is_no_file_is_refused_plainly(function):
    with pytest.raises(labstair.LabstairError, match="list"):
        function([283, 303])


def test_users_text_stays_text_in_a_notebook(tmp_path):
    (path := tmp_path / "t.csv").write_text("stress <img>,outcome\n300,F\n280,RO\n")
    assert "(stress &lt;img&gt;)" in labstair.analyze(path)._repr_html_()


def test_a_result_is_of_the_file_as_it_was_read(tmp_path):
    series = labstair.read(path := new_campaign(tmp_path / "c.db"))
    path.unlink()
    assert labstair.analyze(series).next_stress == 283
    assert labstair.fit_cracks(series).notices[-1].code == "no_results"


@pytest.mark.parametrize("name", [name for name in labstair.__all__ if name != "__version__"])
def test_each_name_is_documented_and_typed(name):
    found = getattr(labstair, name)
    assert pydoc.getdoc(found)
    if inspect.isfunction(found):
        assert found.__annotations__.keys() == {"return", *inspect.signature(found).parameters}


def without_settings(text):
    """Python spells a setting as a keyword, and the command as an option."""
    return re.sub(r"\((--|`|\w+=\")[^)]*\)", "", " ".join(text.split()))


@pytest.mark.parametrize("tests", ["300O 320X 300O 320X", published.S34MNV])
def test_python_gives_an_assured_strength_only_where_the_command_does(tmp_path, tests):
    (tmp_path / "t.csv").write_text(table_of(tests))
    result, printed = (
        labstair.analyze(tmp_path / "t.csv"),
        " ".join(command("analyze", tmp_path / "t.csv").stdout.split()),
    )
    assert (result.lower_bound is not None) == ("% of specimens survive it" in printed) == (tests == published.S34MNV)


def test_a_result_s_unit_and_notices_need_no_forecast(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text(table_of(published.S34MNV))
    result = labstair.analyze(labstair.read(tmp_path / "t.csv", units="MPa"))
    monkeypatch.setattr("labstair.present.as_json", lambda *_: 1 / 0)
    monkeypatch.setattr("labstair.present.outlook_parts", lambda *_: 1 / 0)
    assert (result.unit, result.notices[0].code) == ("MPa", "std_from_step")
