import pytest
from msgspec.structs import replace

from labstair import LabstairError
from labstair.base import shipped
from labstair.machine import load_material, load_profile
from labstair.machine.host import check_driver

GOOD = 'driver = "manual"\nkind = "rotating-bending"\n[load]\nunit = "kg"\nresolution = 0.1\n'


@pytest.mark.parametrize("name", shipped("machines"))
def test_every_shipped_machine_loads_and_says_its_status(name):
    profile = load_profile(name)
    check_driver(replace(profile, simulated=True))
    assert profile.description
    assert profile.status


@pytest.mark.parametrize("name", shipped("materials"))
def test_every_shipped_material_names_its_source(name):
    assert load_material(name).sources


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_a_profile_saved_by_notepad_loads(tmp_path, encoding):
    (tmp_path / "rig.toml").write_bytes(f'description = "회전 굽힘"\n{GOOD}'.replace("\n", "\r\n").encode(encoding))
    profile = load_profile(str(tmp_path / "rig.toml"))
    assert (profile.name, profile.description) == ("rig", "회전 굽힘")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (GOOD + "[limits]\nmax_lode = 5", "`limits.max_lode` is not a known key. Did you mean max_load?"),
        (GOOD.replace("resolution = 0.1", ""), "`load.resolution` is missing"),
        (GOOD.replace('"kg"', '"lb"'), "`load.unit` has a value that is not allowed. Use one of: N, Nm, kN, kg"),
        (GOOD.replace("0.1", '"fine"'), "`load.resolution` must be a number"),
        (GOOD + "[limits]\nmax_load = nan", "`limits.max_load` is wrong"),
        (GOOD.replace("rotating-bending", "servo-hydraulic"), "hung mass"),
        (GOOD.replace("0.1", "0,1"), "decimal point"),
    ],
)
def test_a_wrong_profile_is_reported_by_file_key_and_cure(tmp_path, text, words):
    (tmp_path / "rig.toml").write_text(text)
    with pytest.raises(LabstairError, match=r"rig\.toml") as refusal:
        load_profile(str(tmp_path / "rig.toml"))
    assert words in str(refusal.value)


def test_an_unknown_driver_is_named(tmp_path):
    (tmp_path / "rig.toml").write_text(GOOD.replace("manual", "manuel"))
    with pytest.raises(LabstairError, match="Did you mean manual"):
        check_driver(load_profile(str(tmp_path / "rig.toml")))
