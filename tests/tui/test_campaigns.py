"""From the empty form to the complete plan, by keys alone."""

import pytest

from labstair.store import read_record
from labstair.tui._new_form import NewForm
from tests.support import posix_only, served, simulator
from tests.tui.piloting import operating

PLAN = {"tensile_strength": "708", "step": "20", "frequency": "20", "runout": "2e6", "specimens": "3"}


async def fill_plan(operator, /, **answers):
    """Walk down the form with Enter, typing in the named rows, until it has been sent."""
    await operator.until(lambda: isinstance(operator.app.screen, NewForm) and operator.app.screen.focused)
    form, last = operator.app.screen, False
    while not last:
        await operator.until(lambda: form.focused)
        key = form.focused.id
        await operator.press(*answers.pop(key, ""))
        last = key == list(form.values)[-1]
        await operator.press("enter")
        await operator.until(lambda key=key, last=last: last or (form.focused and form.focused.id != key))
    assert not answers


@pytest.mark.parametrize(
    ("machine", "keys", "geometry", "specimen", "line"),
    [
        ("sim-servo", "ss", {"loading": "a", "diameter": "12"}, ("", "11.98"), "built in"),
        pytest.param(
            "sim-rotating",
            "s",
            {"loading": "f", "arm": "50", "diameter": "8"},
            ("", "7,98", ""),
            "pseudo-terminal",
            marks=posix_only,
        ),
    ],
)
async def test_on_a_simulated_machine(tmp_path, request, machine, keys, geometry, specimen, line):
    path, truths, port = tmp_path / "c.db", [], None
    if line == "pseudo-terminal":
        serving = served(simulator(machine, speed=5e5, on_truth=truths.append))
        port = serving.__enter__()
        request.addfinalizer(lambda: serving.__exit__(None, None, None))
    async with operating(path, form={}, speed=5e5, port=port) as operator:
        await fill_plan(operator, material="S34MnV", operator="Kim", machine=keys, seed="1", **PLAN, **geometry)
        for _ in range(3):
            await operator.start_specimen(*specimen)
        await operator.sees("COMPLETE", "SIMULATED", "Mean strength", "No design strength yet")
        await operator.press("q")
    record = read_record(path)
    assert (record.profile.name, record.plan.start, record.plan.operator) == (machine, 283, "Kim")
    assert [(each.level, each.failed) for each in record.specimens] == [(283, True), (263, False), (283, False)]
    assert [truth.cycles for truth in truths] == [each.result.cycles for each in record.specimens if port]


async def test_on_a_machine_worked_by_hand(tmp_path):
    path = tmp_path / "c.db"
    async with operating(path, form={}) as operator:
        await fill_plan(operator, material="Steel", machine="mm", loading="c", arm="100", diameter="8", **PLAN)
        for result in (("r", ""), ("i", "", "grip"), ("f", "412.000"), ("r", "")):
            await operator.start_specimen("", "8", "")
            await operator.sees("RUNNING", "estimated from the clock")
            await operator.press("enter")
            await operator.fill(*result)
            await operator.back_at_the_campaign()
        await operator.sees("COMPLETE", "293.1 MPa")
        assert "SIMULATED" not in operator.text
    record = read_record(path)
    assert [(each.level, each.result.outcome) for each in record.specimens] == [
        (283, "runout"),
        (303, "invalid"),
        (303, "failure"),
        (283, "runout"),
    ]
    assert record.specimens[2].result.cycles == 412_000


async def test_a_refused_form_keeps_what_was_typed_and_points_at_the_field(tmp_path):
    async with operating(tmp_path / "c.db", form={}) as operator:
        await fill_plan(operator, material="Steel", machine="ss", loading="a", diameter="12", **PLAN | {"step": "2O"})
        await operator.sees("'2O' is not a number", "283 (from the tensile")
        await operator.until(lambda: operator.app.screen.focused.id == "step")
        await operator.press("escape")
        await operator.answer("y")
    assert not list(tmp_path.iterdir())


async def test_the_planner_fills_in_the_form(tmp_path):
    given = {"material": "Steel", "machine": "sim-servo", "diameter": 12, **PLAN}
    async with operating(tmp_path / "c.db", form=given) as operator:
        await operator.sees("F3 Planner")
        await operator.press("f3")
        await operator.fill(*[""] * 8, "30", "4", "", "", "")
        await operator.sees("Recommended", "calendar days", "F9 STOP", "@")
        await operator.press("k")
        await operator.sees("n: specimens")
        await operator.press(*["down"] * 4, "enter")
        await fill_plan(operator)
        await operator.back_at_the_campaign()
        plan = operator.view.record.plan
    assert (plan.rule.name, plan.specimens, plan.start, plan.target.precision) == ("adaptive", 4, 283, 30)


async def test_phases_and_a_re_test_by_keys_alone(tmp_path):
    phases = {"phases": "b", "life_levels": "400", "life_specimens": "1", "rule": "i", "verify": "1"}
    async with operating(tmp_path / "c.db", form={}) as operator:
        await fill_plan(operator, material="Steel", machine="mmm", diameter="8", **PLAN | phases | {"specimens": "1"})
        await operator.back_at_the_campaign()
        for size, result, foretold in (
            ("8", ("f", "9000"), "It is meant to fail"),
            ("8", ("r", ""), "Chance of a failure"),
            ("", ("f", "412000"), "303 MPa"),
            ("8", ("r", ""), "after 5 d 18 h: The plan is complete"),
        ):
            await operator.press("5")
            await operator.sees(foretold)
            await operator.start_specimen("", size, "")
            await operator.sees("RUNNING")
            await operator.press("enter")
            await operator.fill(*result)
            await operator.back_at_the_campaign()
        await operator.press("b")
        await operator.fill("", "", "", "0.5 to 1", "", "", "", "", "known steel")
        await operator.back_at_the_campaign()
        await operator.press("4")
        await operator.sees("COMPLETE", "assured strength")
        record = operator.view.record
    assert [(each.phase, each.piece) for each in record.specimens] == [
        ("life", 1),
        ("strength", 2),
        ("strength", 2),
        ("verification", 4),
    ]
    assert (record.specimens[-1].result.cycles, record.target.scatter) == (10_000_000, (0.5, 1))
