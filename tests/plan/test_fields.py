"""Each field, given as an option and as a key of a TOML plan, arrives in the campaign file."""

import json
from operator import attrgetter
from unittest.mock import ANY

import pytest
from PIL import Image

from labstair.base import Phrase
from labstair.plan import PLAN_FIELDS
from labstair.stats.strength import Earlier
from labstair.store import read_record
from tests.support import labstair, table_of

BARE = {
    "material": "m",
    "machine": "manual-servo",
    "start": 200,
    "step": 10,
    "frequency": 5,
    "runout": 1e6,
    "diameter": 9,
}
FLAT = {"diameter": None, "width": 30, "thickness": 3}
CRACK = {"crack_every": 1000}
CASES = {
    "material": ("합금", {}, "plan.material", "합금"),
    "operator": ("night shift", {}, "plan.operator", "night shift"),
    "machine": ("sim-servo", {}, "profile.name", "sim-servo"),
    "stations": ("left, right", {}, "plan.stations", ("left", "right")),
    "stress_is": ("Range", {}, "plan.quantity", "stress range"),
    "level_unit": ("KN", {"diameter": None}, "plan.quantity", "force amplitude"),
    "mean_stress": (-50, {}, "plan.cycle", "mean -50 MPa"),
    "size_unit": ("inch", {"diameter": 0.25}, "plan.section.area", pytest.approx(31.669, rel=1e-4)),
    "bore": (3, {}, "plan.section.area", pytest.approx(56.549, rel=1e-4)),
    "kt": (2.5, {}, "plan.quantity", "nominal stress amplitude"),
    "phases": ("jsme14", {}, "plan.total", 14),
    "life_levels": ("400; 350,5", {}, "plan.life.levels", (400, 350.5)),
    "life_specimens": (2, {}, "plan.life.specimens", 8),
    "tensile_strength": (900, {"start": None}, "plan.start", 360),
    "start": (250.5, {}, "plan.start", 250.5),
    "step": ("x1.08", {}, "plan.step.width", pytest.approx(0.076961)),
    "rule": ("IACS", {}, "plan.rule.name", "iacs"),
    "stress_ratio": (0.1, {}, "plan.mean_per_amplitude", pytest.approx(11 / 9)),
    "frequency": (12.5, {}, "plan.frequency", 12.5),
    "runout": ("5.000.000", {}, "runout", 5_000_000),
    "specimens": (21, {}, "planned", 21),
    "loading": ("four point", {"machine": "sim-servo", "arm": 50}, "plan.loading.title", "four-point bending"),
    "arm": (75, {"machine": "sim-servo", "loading": "cantilever"}, "plan.arm", 75),
    "diameter": ("7,98", {}, "plan.section.diameter", 7.98),
    "width": (20, FLAT, "plan.section.area", 60),
    "thickness": (2, FLAT, "plan.section.modulus", 20),
    "reliability": ("97.7%", {}, "target.reliability", 0.977),
    "confidence": (0.75, {}, "target.confidence", 0.75),
    "scatter": ("1-3", {}, "target.scatter", (1, 3)),
    "require": ("187,5", {}, "target.require", 187.5),
    "break_runouts": ("Yes", {"scatter": "lives"}, "plan.break_runouts", "yes"),
    "precision": ("7 %", {}, "target.precision", 7),
    "evaluation": ("ISO 12107", {}, "target.evaluation", "iso12107"),
    "like": ("old.csv", {}, "target.like", (Earlier("old.csv", (300, 320), (False, True)),)),
    "batch_difference": ("25%", {"like": "old.csv"}, "target.batch_difference", 0.25),
    "detail": ("heat=A=7", {}, "details", {"Heat": "A=7"}),
    "logo": ("logo.png", {}, "pictures", [ANY]),
    "report_language": ("ko_KR", {}, "report_language", "ko"),
    "failure_criterion": ("Stiffness drop 12,5 %", {}, "plan.criterion", ("stiffness", 0.125)),
    "verify": (3, {}, "plan.verification.runout", 5_000_000),
    "verify_runout": (2e7, {"verify": 1}, "plan.verification.runout", 20_000_000),
    "crack_every": (5000, {}, "plan.crack.every", 5000),
    "crack_geometry": ("compact", FLAT | CRACK, "plan.crack.shape", "compact"),
    "crack_factor": (1.12, CRACK | {"crack_geometry": "constant"}, "plan.crack.factor", 1.12),
    "notch": (4, CRACK, "plan.crack.notch", 4),
    "notch_radius": (0.2, CRACK, "plan.crack.radius", 0.2),
    "dry_run": (True, {}, "simulated", True),
    "seed": (0, {"dry_run": True}, "plan.seed", 0),
}


@pytest.mark.parametrize("as_option", [False, True])
@pytest.mark.parametrize("key", PLAN_FIELDS)
def test_it_arrives(tmp_path, monkeypatch, key, as_option):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.csv").write_text(table_of("300O 320X"))
    Image.new("RGB", (9, 9)).save("logo.png")
    value, context, place, expected = CASES[key]
    values = BARE | context | ({} if as_option else {key: value})
    lines = (f"{name} = {json.dumps(each)}\n" for name, each in values.items() if each is not None)
    (tmp_path / "plan.toml").write_text("".join(lines))
    option = [f"--{key.replace('_', '-')}", *([] if value is True else [value])] if as_option else []
    result = labstair("new", tmp_path / "c.db", "--plan", tmp_path / "plan.toml", *option)
    assert (result.exit_code, result.stderr) == (0, "")
    found = attrgetter(place)(read_record(tmp_path / "c.db"))
    assert (str(found) if isinstance(found, Phrase) else found) == expected
