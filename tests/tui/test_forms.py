"""Nothing that was given or typed is lost, or lands elsewhere."""

import pytest
from msgspec.structs import replace
from textual import events

from labstair import LabstairError
from labstair.analysis import strength
from labstair.base import shipped
from labstair.files import read_example
from labstair.machine import load_profile
from labstair.plan import PLAN_FIELDS
from labstair.present.strength._new_plan import expected_seconds
from labstair.store import read_record
from labstair.tui import _machine_picker
from labstair.tui._campaign_screen import CampaignScreen
from labstair.tui._dialog import Form, Question
from labstair.tui._new_form import NewForm
from tests.support import ROTATING, blank_record, labstair, new_campaign, plan_values, stored, with_results
from tests.tui.piloting import operating

AS_PEOPLE_WRITE = [
    {"rule": "IACS", "loading": "Axial", "machine": "SIM-SERVO"},
    {"machine": "modbus-ct6", "dry_run": True, "seed": 77, "loading": "Four Point", "arm": 100, "diameter": 7.985},
    {"machine": "manual-servo", "dry_run": "YES", "seed": 78, "phases": "JSME14", "verify": 2, "verify_runout": 1e7},
    read_example("ss41") | {"diameter": "", "start": "", "step": "", "crack_geometry": "Center", "reliability": "95%"},
    {"life_levels": [400, 350.125], "scatter": [0.5, 3], "step": "×1,05", "runout": 150000.0, "precision": "5 %"},
]


@pytest.mark.parametrize("changes", AS_PEOPLE_WRITE)
async def test_the_form_makes_the_plan_that_the_command_makes(tmp_path, changes):
    async with operating(tmp_path / "form.db", form=plan_values(**changes)) as operator:
        await operator.sees("Create")
        await operator.pilot.click("#submit")
        await operator.back_at_the_campaign()
    by_form, direct = read_record(tmp_path / "form.db"), read_record(new_campaign(tmp_path / "c.db", **changes))
    assert (by_form.plan, by_form.profile) == (direct.plan, direct.profile)


async def test_a_campaign_starts_from_an_earlier_one_s_plan_as_it_ended(tmp_path):
    earlier = new_campaign(tmp_path / "a.db", machine="manual-servo", rule="adaptive", stations="left, right")
    labstair("amend", earlier, "--diameter", 10, "--mistake", "--reason", "misread")
    async with operating(tmp_path / "b.db", form={"material": "Batch 2"}) as operator:
        await operator.pick("an earlier campaign")
        await operator.pick("a.db")
        await operator.sees("Batch 2", "worked by hand", "First load")
        await operator.fill_named(operator="Kim")
        await operator.back_at_the_campaign()
    before, after = read_record(earlier), read_record(tmp_path / "b.db")
    assert after.plan == replace(before.plan, material="Batch 2", operator="Kim", stations=("left", "right"))
    assert (after.profile, after.plan.section.diameter, after.specimens) == (before.profile, 10, ())


async def test_an_own_profile_is_never_taken_for_the_shipped_one_of_its_name(tmp_path):
    labstair("profiles", "manual-rotating", "-o", own := tmp_path / "manual-rotating.toml")
    own.write_text(own.read_text().replace("[load]", "[load]\nlever = 2.0"))
    earlier = new_campaign(tmp_path / "a.db", **ROTATING | {"machine": str(own)})
    async with operating(tmp_path / "b.db", form={}) as operator:
        await operator.pick("an earlier campaign")
        await operator.pick("a.db")
        await operator.sees("is your own")
        await operator.pick("a profile file of your own")
        await operator.fill(str(tmp_path / "absent.toml"))
        await operator.sees("! ")
        await operator.fill(f'"{own}"')
        await operator.sees("First load")
        await operator.fill_named()
        await operator.back_at_the_campaign()
    assert read_record(tmp_path / "b.db").profile == read_record(earlier).profile


async def test_another_machine_keeps_what_was_typed_and_a_refusal_opens_its_row(tmp_path):
    given = plan_values(frequency=50, crack_every=1000, crack_geometry="constant")
    async with operating(tmp_path / "c.db", form=given) as operator:
        await operator.sees("F5 Machine")
        form = operator.app.screen
        await operator.press("f5")
        await operator.pick("Rotating bending, on a cable")
        await operator.sees("not tried on hardware")
        await operator.pick("Four spindles")
        await operator.sees("( ) cantilever  ( ) four-point")
        assert [form.values[key] for key in ("material", "loading", "stations")] == ["S34MnV", "", "4"]
        await operator.fill_named(loading="c", arm="100", diameter="8")
        await operator.until(lambda: form.focused.id == "crack_factor")
        await operator.sees("Geometry factor Y *")


def test_every_key_of_a_plan_has_a_row_and_every_shipped_machine_a_line(tmp_path):
    assert {row.key for row in NewForm(tmp_path / "c.db", {})._rows} == set(PLAN_FIELDS) - {"machine"}
    by_hand_or_simulated = {name for name in shipped("machines") if (p := load_profile(name)).by_hand or p.simulated}
    assert by_hand_or_simulated == {*_machine_picker._BY_HAND, *_machine_picker._SIMULATED}
    for profile in map(load_profile, set(shipped("machines")) - by_hand_or_simulated):
        assert sum(fits(profile) for __, fits in _machine_picker._CONNECTED.values()) == 1


@pytest.mark.parametrize("rule", ["staircase", "iacs", "adaptive"])
def test_the_expected_days_are_near_the_planner_s(rule):
    plan = blank_record(rule=rule, specimens=15).plan
    given = {"mean": 300, "std": 20, "steps": 20, "rules": rule, "specimens": 15, "campaigns": 200}
    (simulated,) = strength.outlooks(strength.make_study(given | {"runout": plan.runout, "frequency": plan.frequency}))
    assert expected_seconds(plan) / 86_400 == pytest.approx(simulated.days, rel=0.15)


def test_a_choice_that_the_form_cannot_show_is_refused(tmp_path):
    with pytest.raises(LabstairError, match="Did you mean iacs"):
        NewForm(tmp_path / "c.db", {"rule": "iasc"})


async def test_a_value_without_effect_stays_in_sight_with_its_warning(tmp_path):
    async with operating(tmp_path / "c.db", form=plan_values(arm=100)) as operator:
        await operator.sees("Arm, mm: This", "has no effect")
        assert operator.app.screen.values["arm"] == "100"
        assert set(PLAN_FIELDS) - set(operator.app.screen.values) > {"width", "life_levels", "notch", "dry_run"}


async def test_leaving_the_form_asks_first(tmp_path):
    async with operating(tmp_path / "c.db", form={}) as operator:
        await operator.pick("Torsion")
        await operator.fill("Steel")
        await operator.press("escape")
        await operator.answer("enter")
        await operator.sees("New campaign", "Steel")
        await operator.press("ctrl+q")
        await operator.answer("y")
        await operator.until(lambda: not operator.app.is_running or operator.app._exit)
    assert not list(tmp_path.iterdir())


async def test_so_does_leaving_any_dialog_that_was_typed_in(tmp_path):
    async with operating(new_campaign(tmp_path / "c.db")) as operator:
        await operator.sees("n Note")
        await operator.press("n", "escape")
        await operator.back_at_the_campaign()
        await operator.press("n", *"oil", "escape")
        await operator.sees("Discard?")


def type_at_once(app, *keys):
    """As a terminal delivers a burst. Pilot waits after each key, and so hides the fault."""
    named = {"\n": "enter", "\t": "tab", "\b": "backspace", ".": "full_stop"}
    for key in keys:
        app.post_message(events.Key(named.get(key, key), key if key.isprintable() else None))


@pytest.mark.parametrize("burst", ["\nA1\n8.0\n15", "\nA1\t8.9\b0\t15"])
async def test_keys_typed_at_once_land_in_their_fields(tmp_path, burst):
    path = new_campaign(tmp_path / "c.db", machine="manual-rotating", loading="cantilever", arm=100, diameter=8)
    async with operating(path) as operator:
        await operator.sees("Enter: mount")
        type_at_once(operator.app, *burst)
        await operator.until(lambda: isinstance(operator.app.screen, Form) and not operator.app._typed)
        assert operator.app.screen.values == {"name": "A1", "diameter": "8.0", "setting": "15"}


async def test_a_key_typed_before_the_question_starts_no_machine(tmp_path):
    async with operating(new_campaign(tmp_path / "c.db")) as operator:
        await operator.sees("Enter: mount")
        await operator.until(lambda: operator.view.connected)
        type_at_once(operator.app, *"\n\n\n", *"y" * 20)
        await operator.until(lambda: isinstance(operator.app.screen, Question) and not operator.app._typed)
        assert operator.view.record.specimens == ()


async def test_the_stop_key_passes_the_keys_that_wait(tmp_path):
    async with operating(new_campaign(tmp_path / "c.db"), speed=20) as operator:
        await operator.start_specimen("", "")
        type_at_once(operator.app, *"n" * 300)
        operator.app.post_message(events.Key("f9", None))
        await operator.until(lambda: operator.app.runner.stations[0].engine.link.stops)
        assert operator.app._typed


async def test_a_piece_is_corrected_in_all_its_tests(tmp_path):
    plan = {"rule": "iacs", "machine": "manual-servo"}
    record = with_results(blank_record(**plan), "OX")
    labstair("export", stored(tmp_path / "a.db", record, **plan), "-o", tmp_path / "a.csv")
    labstair("import", tmp_path / "a.csv", tmp_path / "c.db", "--machine", "manual-servo")
    async with operating(tmp_path / "c.db", operator="tester") as operator:
        await operator.sees("c Correct")
        await operator.press("c")
        await operator.fill("P1")
        await operator.sees("Stress, MPa", "tests 1, 2")
        await operator.fill("", "", "", "misread")
        await operator.back_at_the_campaign()
    assert [each.mounting.name for each in read_record(tmp_path / "c.db").specimens] == ["P1", "P1"]


async def test_a_fault_in_the_screen_is_logged(tmp_path, monkeypatch, error_log):
    monkeypatch.setattr(CampaignScreen, "action_do", lambda *_: [][1])
    with pytest.raises(IndexError):  # noqa: PT012 - Pilot raises it again on leaving
        async with operating(new_campaign(tmp_path / "c.db")) as operator:
            await operator.sees("n Note")
            await operator.press("n")
            await operator.until(lambda: operator.app.return_code)
    assert "IndexError" in error_log.read_text(encoding="utf-8")
    assert "The screen ended with an error" in str(read_record(tmp_path / "c.db").trail[-1].event)


async def test_details_are_edited_on_the_screen_and_a_correction_shows_its_effect(tmp_path):
    path = stored(tmp_path / "c.db", with_results(blank_record(), "OXOXOOXXOX"))
    async with operating(path) as operator:
        await operator.sees("Design strength")
        await operator.press("d")
        await operator.fill_named(detail0="KIMM", detail="Furnace=3")
        await operator.back_at_the_campaign()
        assert operator.view.record.details == {"Laboratory": "KIMM", "Furnace": "3"}
        await operator.press("c")
        await operator.fill("", "12.3")
        await operator.sees("Now: Mean strength", "Then: Mean strength", "Save")
