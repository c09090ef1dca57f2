"""From the empty form to the complete plan, by keys alone."""

import pytest

from labstair.control import Stage
from labstair.store import read_record
from labstair.tui import StartApp
from tests.support import new_campaign, posix_only, served, simulator
from tests.tui.piloting import Operator, operating

PLAN = {"tensile_strength": "708", "step": "20", "frequency": "20", "runout": "2e6", "specimens": "3"}


async def test_a_newcomer_mounts_a_specimen_in_twelve_entries_without_scrolling(tmp_path):
    """An entry is all that is typed or picked. Enter alone only moves on."""
    entries = []

    async def enter(*answers):
        entries.extend(filter(None, answers))
        await operator.fill(*answers)

    def in_full_view():
        return not any(each.max_scroll_y for each in operator.app.screen.query("VerticalScroll, OptionList"))

    async with (start := StartApp(tmp_path)).run_test(size=(80, 24)) as pilot:
        operator = Operator(start, pilot)
        await operator.sees("n  New")
        entries.append("n")
        await operator.press("n")
        await enter("steel")
        await operator.until(lambda: start.return_value)
    async with operating(start.return_value.path, form={}) as operator:
        await operator.sees("What kind of machine", "an earlier campaign")
        assert in_full_view()
        assert "manual" not in operator.text
        entries.append("the machine")
        await operator.pick("Rotating bending, with hung masses")
        await operator.sees("Material *", "Diameter, mm *", "Arm, mm *", "Run-out count *", "Still needed")
        assert in_full_view()
        await enter("S34MnV", "708", "8", "c", "100", "50", "", "", "1e7")
        await operator.sees("283 (suggested)", "14 (suggested)", "14.51 kg", "about 23 days", "3000 rpm")
        assert in_full_view()
        await enter("", "")
        await operator.back_at_the_campaign()
        await operator.until(lambda: operator.view.connected)
        await operator.press("enter")
        await enter("", "7.98", "")
        entries.append("y")
        await operator.answer("y")
        await operator.until(lambda: operator.view.stage is Stage.RUNNING)
        assert "Trend" not in operator.text  # nothing reports one
    record = read_record(tmp_path / "steel.db")
    assert (record.profile.name, record.plan.step.size, record.current.level) == ("manual-rotating", 14, 283)
    assert len(entries) <= 12


@pytest.mark.parametrize(
    ("machine", "kind", "geometry", "specimen", "line"),
    [
        ("sim-servo", "Simulated push", {"diameter": "12"}, ("", "11.98"), "built in"),
        pytest.param(
            "sim-rotating",
            "Simulated rotating",
            {"loading": "f", "arm": "50", "diameter": "8"},
            ("", "7,98", ""),
            "pseudo-terminal",
            marks=posix_only,
        ),
    ],
)
async def test_on_a_simulated_machine(tmp_path, request, machine, kind, geometry, specimen, line):
    path, truths, port = tmp_path / "c.db", [], None
    if line == "pseudo-terminal":
        serving = served(simulator(machine, speed=5e5, on_truth=truths.append))
        port = serving.__enter__()
        request.addfinalizer(lambda: serving.__exit__(None, None, None))
    async with operating(path, form={}, speed=5e5, port=port) as operator:
        await operator.pick(kind)
        await operator.sees("F4 More")
        await operator.press("f4")
        await operator.fill_named(material="S34MnV", operator="Kim", seed="1", **PLAN, **geometry)
        for _ in range(3):
            await operator.start_specimen(*specimen)
        await operator.sees("COMPLETE", "SIMULATED", "Mean strength", "Design strength none")
        await operator.press("q")
    record = read_record(path)
    assert (record.profile.name, record.plan.start, record.plan.operator) == (machine, 283, "Kim")
    assert [(each.level, each.failed) for each in record.specimens] == [(283, True), (263, False), (283, False)]
    assert [truth.cycles for truth in truths] == [each.result.cycles for each in record.specimens if port]


async def test_on_a_machine_worked_by_hand(tmp_path):
    path = tmp_path / "c.db"
    new_campaign(path, machine="manual-rotating", loading="cantilever", arm=100, diameter=8, specimens=3)
    async with operating(path) as operator:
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
    async with operating(tmp_path / "c.db", form=PLAN | {"machine": "sim-servo", "diameter": 12}) as operator:
        await operator.fill_named(material="Steel", step="2O")
        await operator.sees("'2O' is not a number", "Check this")
        await operator.until(lambda: operator.app.screen.focused.id == "step")
        await operator.fill_named(step="20")
        await operator.back_at_the_campaign()
    assert read_record(tmp_path / "c.db").plan.material == "Steel"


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
        await operator.sees("New campaign", "adaptive")
        await operator.fill_named()
        await operator.back_at_the_campaign()
        plan = operator.view.record.plan
    assert (plan.rule.name, plan.specimens, plan.start, plan.target.precision) == ("adaptive", 4, 283, 30)


async def test_phases_and_a_re_test_by_keys_alone(tmp_path):
    phases = {"phases": "b", "life_levels": "400", "life_specimens": "1", "rule": "i", "verify": "1"}
    given = PLAN | {"material": "Steel", "machine": "manual-servo", "diameter": 8, "specimens": 1, "operator": "Kim"}
    async with operating(tmp_path / "c.db", form=given) as operator:
        await operator.sees("F4 More")
        await operator.pilot.click("#more")
        await operator.fill_named(**phases)
        await operator.back_at_the_campaign()
        for size, result, foretold in (
            ("8", ("f", "9000"), "It is meant to fail"),
            ("8", ("r", ""), "Chance of a failure"),
            ("", ("f", "412000"), "303 MPa"),
            ("8", ("r", ""), "after 5 d 18 h: The plan is complete"),
        ):
            await operator.press("3", "5")
            await operator.sees(foretold)
            await operator.start_specimen("", size, "")
            await operator.sees("RUNNING")
            await operator.press("enter")
            await operator.fill(*result)
            await operator.back_at_the_campaign()
        await operator.press("b")
        await operator.fill_named(scatter="0.5 to 1", why="known steel")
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
