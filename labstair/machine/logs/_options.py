"""The programs whose files are read, and the `options` of their profiles."""

from typing import Annotated, Literal

from msgspec import Meta

from labstair.base import TomlTable
from labstair.machine import Profile, driver_options

WAVEMATRIX, MTS_793, CSV_LOG = "wavematrix", "mts-793", "csv-log"
PROGRAM_NAMES = {WAVEMATRIX: "Instron WaveMatrix", MTS_793: "MTS 793", CSV_LOG: ""}  # data

NEWTONS = {"N": 1.0, "kN": 1e3, "daN": 10.0, "MN": 1e6, "kgf": 9.80665, "lbf": 4.4482216152605, "kip": 4448.2216152605}


class LogOptions(TomlTable, frozen=True, kw_only=True):
    """A column is named by its heading. One that is not named is looked for by its heading and its unit."""

    count: str = ""
    count_in: Literal["cycles", "segments"] | None = None  # for a table that does not say
    load_max: str = ""
    load_min: str = ""
    load_amplitude: str = ""
    load_mean: str = ""
    load: str = ""  # with several rows for each cycle
    load_unit: str = ""  # for a table that does not say
    displacement_max: str = ""
    displacement_min: str = ""
    displacement: str = ""
    time: str = ""
    frequency: str = ""
    pattern: str = "*.csv"  # the names of a csv-log's files
    serial: str = ""  # of the frame, where the files do not give it
    quiet_seconds: Annotated[float, Meta(ge=5, le=86_400)] = 600.0  # with no news, until a person is called

    def __post_init__(self) -> None:
        if self.load_unit not in ("", *NEWTONS):
            raise ValueError(f"`load_unit` must be one of {', '.join(NEWTONS)}")
        for one, other in (
            ("load_max", "load_min"),
            ("load_amplitude", "load_mean"),
            ("displacement_max", "displacement_min"),
        ):
            if bool(getattr(self, one)) != bool(getattr(self, other)):
                raise ValueError(f"give both `{one}` and `{other}`, or neither")


def log_options(profile: Profile | None) -> LogOptions:
    """The options of a profile that follows a program's files, and the usual ones for any other."""
    return driver_options(profile, LogOptions) if profile and profile.follows_files else LogOptions()
