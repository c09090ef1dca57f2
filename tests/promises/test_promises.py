"""Whatever a release offered is still there, and its figures are the same."""

import json
import re

import pytest

from tests.promises.surface import HERE, OTHERS, figures, surface
from tests.support import ROOT, needs_shared

STORED = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*.json"))}
# Figures that those releases had wrong, as they are now: the bound allowed for a wider range than it stated, the random
# fatigue limit had intervals that the data did not set, and S_D had none without a probit.
PUT_RIGHT = json.loads((HERE / "put-right" / "figures.json").read_text(encoding="utf-8"))

# At d2e7068, rows out of staircase order had a needlessly low bound, and finite lives had one that meant nothing.
_BOUND = ("bounds.calibrated", "calibrated.rule", "forecast.gap")
CORRECTED = dict.fromkeys(("iacs-example", "dixon-mood-1948", "propeller-hbsc1", "propeller-hbsc1-peened"), _BOUND)


@pytest.fixture(scope="module")
def offered():
    return surface()


def test_every_json_key_is_documented(offered):
    page = (ROOT / "docs" / "reference" / "json.md").read_text(encoding="utf-8")
    sections = {each.partition("\n")[0]: each for each in page.split("\n## ")}
    sections["crack"] += sections["life"]  # whose levels it repeats
    keys = [(line.split()[0], line.rpartition(".")[2]) for line in offered if line.split()[0] in sections]
    assert len(keys) > 400
    assert {(name, key) for name, key in keys if f"`{key}`" not in sections[name] + sections["Every object"]} == set()


def test_every_released_name_option_and_key_is_kept(offered):
    released = {line for path in HERE.glob("*.txt") for line in path.read_text(encoding="utf-8").splitlines()}
    assert {"labstair.suggest(start)", "labstair new --rule iacs", "analyze .bounds.calibrated"} < released
    assert sorted(released - offered) == []


def withdrawn(key, released, found):
    """Whether a figure is the end of a B-life's interval that lay far from its estimate, and is now missing."""
    b_life, __, end = key.rpartition(".")
    if ".b_lives[" not in b_life or end not in ("lower", "upper") or found.get(key, "absent") is not None:
        return False
    return released[key] is not None and not 0.1 < released[key] / released[f"{b_life}.life"] < 10


def still_promised(release, case, found):
    released = {key: PUT_RIGHT.get(case, {}).get(key, value) for key, value in STORED[release][case].items()}
    # `cautious` held best estimates, which are too long in half of all samples. It holds lower limits now.
    released = {
        key: value for key, value in released.items() if ".cautious[" not in key and not withdrawn(key, released, found)
    }
    if release == "d2e7068":
        corrected = {f".analyze.{key}" for key in CORRECTED.get(case, ())}
        # Those two printed another model's test as their own.
        corrected |= {key for key in released if re.search(r"(semilog|weibull)\.lack_of_fit", key)}
        released = {key: value for key, value in released.items() if key not in corrected}
    return {key: pytest.approx(e, rel=1e-4) if type(e) in (int, float) else e for key, e in released.items()}


@pytest.mark.parametrize(
    "case", [pytest.param(name, marks=needs_shared if name in OTHERS else ()) for name in STORED["5a4a812"]]
)
def test_the_figures_of_the_reference_tables_are_as_released(tmp_path, case):
    found = figures(case, tmp_path)
    for release in STORED:
        released = still_promised(release, case, found)
        assert {key: found.get(key, "absent") for key in released} == released, release
