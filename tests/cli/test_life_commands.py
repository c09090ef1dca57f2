import json
import math

import numpy as np
import pytest
from msgspec import structs

from labstair.campaign import cracks_of
from labstair.machine import load_material
from labstair.store import CampaignFile, read_record
from labstair_drivers._simulator._specimen import SimulatedSpecimen
from tests.published import E739, PROPELLERS
from tests.published_lives import table_with
from tests.reference_tables import reference_table
from tests.support import SHARED, labstair, needs_shared, new_campaign

VIRKLER = ("--units", "kilocycles", "--geometry", "centre", "--width", 152.4, "--lengths", "a", "--stress-range", 48.28)


def answer(*arguments):
    assert labstair(*arguments).exit_code == 0
    result = labstair(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def rehearsed(path, example, *options):
    assert labstair("new", path, "--example", example, "--seed", 1, *options).exit_code == 0
    result = labstair("run", path, "--headless", "--auto-mount", "--speed", "1e9")
    assert result.exit_code == 0, result.output
    return path


def test_the_alloy_t7987_lives(tmp_path):
    (level,) = answer("life", reference_table("alloy-t7987", tmp_path))["levels"]
    assert (level["stress"], level["failures"], level["runouts"], level["best"]) == (None, 67, 5, "lognormal")
    lognormal, weibull = level["fits"]["lognormal"], level["fits"]["weibull3"]
    assert (lognormal["mu"] - math.log(1000), lognormal["sigma"]) == pytest.approx((5.1278, 0.3276), abs=1e-4)
    assert (round(weibull["location"], -1), round(weibull["shape"], 3), round(weibull["scale"], -1)) == (
        92990,
        1.32,
        93260,
    )


def test_the_laminate_panel(tmp_path):
    found = answer("sn", reference_table("laminate-panel", tmp_path), "--model", "rfl")["parameters"]
    found["b0"] -= math.log(1000)
    digits = {"b0": 3, "b1": 3, "sigma": 4, "limit_mu": 3, "limit_sigma": 4, "log_likelihood": 3}
    assert [round(found[key], each) for key, each in digits.items()] == [30.272, -5.1, 0.2895, 5.366, 0.0314, -86.221]


@needs_shared
def test_pylifes_fractures_give_a_random_limit_near_their_probit_strength():
    table = SHARED / "field-files/pylife_fatigue-data-fractures.csv"
    probit = answer("analyze", table)["mle"]["lognormal"]
    # pyLife's T_S is the ratio of the strengths at 90 and 10 %.
    assert (round(math.exp(probit["location"]), 3), round(math.exp(2.5631 * probit["scale"]), 3)) == (294.635, 1.089)
    result = answer("sn", table, "--model", "rfl", "--life", "1e7")
    assert result["stresses"][1]["stress"] == pytest.approx(294.635, rel=0.005)


@needs_shared
def test_the_virkler_curves():
    result = answer("crack", SHARED / "field-files/VirklerData.csv", *VIRKLER)
    assert len(result["specimens"]) == 68
    assert all(2.4 < each["m"] < 3.6 for each in result["specimens"])
    assert result["paris"]["r"] < -0.99
    predictions = result["levels"][0]["predictions"]
    tests = predictions["measured"]["log10_life"]
    assert predictions["m_with_c_tied"]["log10_life"] == pytest.approx(tests, abs=0.01)
    assert predictions["m_alone"]["log10_life"]["std"] > 5 * tests["std"]
    bare = answer("crack", SHARED / "field-files/VirklerData.csv", "--units", "kilocycles")
    assert bare["paris"]["m"] is None
    assert bare["levels"][0]["life"] == result["levels"][0]["life"]


def test_the_promised_json(tmp_path):
    table = table_with(tmp_path / "t.csv", *E739)
    levels = answer("life", table)["levels"]
    assert [(each["failures"], each["runouts"]) for each in levels] == [(2, 0), (2, 0), (3, 0), (2, 0)]
    assert levels[0]["fits"]["lognormal"]["mu"] == pytest.approx(math.log(168 * 200) / 2)
    assert {"shape", "scale"} <= set(levels[0]["fits"]["weibull2"])
    assert levels[0]["fits"]["weibull3"]["location"] is None
    result = answer("sn", table)
    assert (result["model"], round(result["parameters"]["slope"], 5)) == ("basquin", -1.45144)
    assert "F 3.62 against 5.79" in labstair("sn", table).stdout


def test_the_papers_line_takes_the_option_and_the_prediction_follows_it(tmp_path):
    table = table_with(tmp_path / "t.csv", *PROPELLERS["hbsc1"][:2])
    paper = answer("sn", table, "--model", "semilog", "--runouts-as-failures")
    assert paper["parameters"]["intercept"] == pytest.approx(316.12, abs=0.01)
    assert any("counted as failures" in line for line in paper["warnings"])
    assert answer("sn", table, "--model", "semilog")["parameters"]["intercept"] < 310
    fitted = answer("predict", table, "--runouts-as-failures", "--stress", 120)
    given = answer("predict", "--intercept", 316.12, "--slope", -42.12, "--stress", 120)
    assert fitted["log10_life"] == pytest.approx(given["log10_life"], abs=1e-3)
    assert (given["log10_life"]["mean"], given["log10_life"]["std"]) == pytest.approx((4.656, 0.975), abs=0.025)
    assert given["ranking"][0]["variable"] == "intercept"
    assert len({(each["variable"], each["of"]) for each in given["sweeps"]}) == 8
    only = answer("predict", table, "--stress", 250, "--cov", 0, "--cov-damage", 0.2)
    assert only["ranking"][0] == {"variable": "damage", "share": 1}
    assert any("Extrapolated" in line for line in only["warnings"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("life bare.csv", "Fill in the cycles"),
        ("sn lives.csv", "Fill in the stress"),
        ("predict", "either a file"),
        ("predict lives.csv --slope -40", "either a file"),
        ("predict --intercept 300 --slope -40", "--stress"),
        ("predict --intercept 300 --slope -40 --stress 310", "less than one cycle"),
        ("predict new.db", "needs 3 failures"),
        ("crack cracks.csv --geometry centre --width 30", "--lengths"),
        ("crack cracks.csv --geometry compact", "--width"),
        ("crack cracks.csv --geometry compact --width 0.05", "Check the width"),
        ("crack cracks.csv --geometry compact --width 50 --length 60", "Check it and the width"),
        ("crack cracks.csv --geometry constant", "--factor"),
        ("crack cracks.csv --add cracks.csv", "Give the campaign"),
        ("crack new.db --add cracks.csv", "no specimen named '1'"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare.csv").write_text("stress,outcome,cycles\n300,failure,\n280,runout,2000000\n")
    (tmp_path / "lives.csv").write_text("stress,outcome,cycles\n,failure,100000\n,failure,200000\n")
    (tmp_path / "cracks.csv").write_text("specimen,cycles,length\n1,10000,11\n1,20000,12\n")
    new_campaign(tmp_path / "new.db")
    result = labstair(*arguments.split(), "--json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in result.stderr


@pytest.mark.parametrize("command", ["life", "sn", "crack"])
def test_a_campaign_with_no_result_says_so(tmp_path, command):
    assert len(answer(command, new_campaign(tmp_path / "new.db"))["warnings"]) == 2


@pytest.mark.parametrize(("example", "model"), [("12cr", "weibull"), ("scm415-nc", "quantile"), ("hbsc1", "semilog")])
def test_each_papers_campaign_is_rehearsed_and_analysed_by_its_method(tmp_path, example, model):
    no_holds = ["--crack-every", "5e6"] if example == "scm415-nc" else []
    campaign = rehearsed(tmp_path / "x.db", example, *no_holds)
    result = answer("sn", campaign, "--model", model)
    assert None not in result["parameters"].values()
    levels = answer("life", campaign)["levels"]
    assert [each["stress"] for each in levels] == list(read_record(campaign).plan.life.levels)
    assert all("SIMULATED" in labstair(command, campaign).stdout for command in ("life", "sn", "predict"))


@pytest.mark.parametrize("example", ["scm415", "scm415-nc"])
def test_the_scm415_cracks_are_read_from_1_to_8_mm_and_leave_the_lives_as_they_are(tmp_path, example):
    assert labstair("new", tmp_path / "x.db", "--example", example).exit_code == 0
    plan = read_record(tmp_path / "x.db").plan
    material = load_material(plan.material)
    for number, stress in enumerate(plan.life.levels * 7):
        drawn = SimulatedSpecimen.draw(material, 1, number, stress, 0)
        readings = np.interp(np.arange(plan.crack.every, drawn.life, plan.crack.every), *drawn.growth)
        assert readings[0] < 1 < 8 < readings[-1]
        assert drawn.life == SimulatedSpecimen.draw(structs.replace(material, crack=None), 1, number, stress, 0).life


def test_a_crack_campaign_is_rehearsed_and_gives_back_the_materials_constants(tmp_path):
    campaign = rehearsed(tmp_path / "x.db", "ss41", "--life-levels", 66.2, "--life-specimens", 3)
    result = answer("crack", campaign, "--k-units", "kgf-mm")
    assert result["levels"][0]["stress_range"] == pytest.approx(13.5, abs=0.01)
    assert (result["paris"]["A"], 1 / result["paris"]["B"]) == pytest.approx((1.235e-4, 74.63), rel=0.2)


def test_readings_are_added_to_a_campaign_all_or_none_and_once(tmp_path):
    campaign = rehearsed(tmp_path / "x.db", "ss41", "--life-specimens", 1, "--crack-every", "1e6")
    table, heading = tmp_path / "t.csv", "specimen,cycles,length\nS01,10000,4.25\n"
    for row, words in (("S01,9e6,9", "test ends"), ("S01,20000,16", "30 mm wide"), ("S9,20000,5", "no specimen")):
        table.write_text(heading + row)
        assert words in labstair("crack", campaign, "--add", table, "--lengths", "a").stderr
    table.write_text(heading + "2,20000,4.5\n")
    assert "--lengths" in labstair("crack", campaign, "--add", table).stderr
    with CampaignFile(campaign):
        assert "already running" in labstair("crack", campaign, "--add", table, "--lengths", "a").stderr
    assert not cracks_of(read_record(campaign))
    assert "Added 2 new" in labstair("crack", campaign, "--add", table, "--lengths", "a").stdout
    result = answer("crack", campaign, "--add", table, "--lengths", "a")
    assert [(each["name"], each["lengths"]) for each in result["specimens"]] == [("S01", [8.5]), ("S02", [9])]
    assert result["notch_law"]["to_fracture"]["exponent"] == pytest.approx(1 / 4.45, rel=0.25)
    assert "already has 8.5 mm" in labstair("crack", campaign, "--add", table, "--lengths", "2a").stderr
