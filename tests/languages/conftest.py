import pytest

from labstair.campaign import actions, correct
from tests.support import Bench, labstair


@pytest.fixture(scope="session")
def gone_wrong(tmp_path_factory):
    """A level set by hand, a wrong diameter, an invalid specimen, and too few bars. People's own words are Korean."""
    plan = {"life_levels": [400, 350], "life_specimens": 3, "specimens": 12}
    with Bench(tmp_path_factory.mktemp("wrong") / "steel.db", speed=1e6, **plan) as bench:
        for number in range(1, 15):
            bench.run_specimen()
            change = {8: {"outcome": "invalid", "reason": "그립"}, 9: {"diameter": "11.5"}}.get(number)
            if change:
                bench.engine.enter(lambda record, n=number, to=change: correct(record, n, to | {"why": "확인"}))
            if number == 11:
                bench.engine.enter(lambda record: actions.override(record, {"level": "331", "why": "검사관"}))
    labstair("amend", bench.path, "--frequency", 30, "--reason", "시간")
    labstair("observe", bench.path, 2, "--origin", "inclusion", "--temperature", 23)
    return bench.path
