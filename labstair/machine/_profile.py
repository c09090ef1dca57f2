"""The schema of a machine profile. docs/reference/profiles.md lists every key."""

from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta, structs

from labstair.base import NotNegative, Positive, TomlTable, _, checked, load_shelved

T = TypeVar("T")
Loading = Literal["axial", "cantilever", "four-point", "torsion"]


class LoadSetting(TomlTable, frozen=True, kw_only=True):
    unit: Literal["N", "kN", "lbf", "Nm", "kg"]
    resolution: Positive
    set_by: Literal["machine", "operator"] = "machine"
    hanger: NotNegative = 0.0  # kg that already pull on the specimen
    lever: Positive = 1.0  # force on the specimen for each unit of weight hung


class Limits(TomlTable, frozen=True, kw_only=True):
    min_load: NotNegative = 0.0  # amplitude, in the load's unit
    max_load: Positive | None = None  # peak, in the load's unit
    min_frequency: NotNegative = 0.0
    max_frequency: Positive | None = None
    max_cycles: Positive | None = None


class Line(TomlTable, frozen=True, kw_only=True):
    port: str = ""
    baudrate: Annotated[int, Meta(ge=50, le=4_000_000)] = 115200
    bytesize: Literal[7, 8] = 8
    parity: Literal["N", "E", "O"] = "N"
    stopbits: Literal[1, 2] = 1
    timeout: Annotated[float, Meta(ge=0.01, le=10)] = 0.5
    poll: Annotated[float, Meta(ge=0.01, le=60)] = 0.5

    def __str__(self) -> str:
        return f"{self.baudrate} baud, {self.bytesize}{self.parity}{self.stopbits}"


Fraction = Annotated[float, Meta(gt=0, lt=1)]


class Watch(TomlTable, frozen=True, kw_only=True):
    """How far what the machine achieves may be from what was asked, as fractions."""

    load: Fraction = 0.02  # for the amplitude and for the mean, each as a fraction of the amplitude
    overload: Fraction = 0.1  # of the amplitude; one peak that far beyond its own puts the specimen in doubt
    speed: Fraction = 0.05
    count: Fraction = 0.2  # the rate of counting, which shows a dead or a double-counting sensor
    slip: Fraction = 0.1  # by which the count may lag behind the frequency that the machine reports
    seconds: Annotated[float, Meta(ge=0, le=3600)] = 20.0  # how long it must last
    start_seconds: Annotated[float, Meta(ge=1, le=3600)] = 40.0  # to reach full speed or load, and begin to count
    stop_on: tuple[Literal["load", "speed", "count"], ...] = ("load", "count")  # the others are only logged


class Failure(TomlTable, frozen=True, kw_only=True):
    """What counts as a failure."""

    break_switch: bool = True
    load_drop: Fraction | None = None
    displacement_growth: Positive | None = None
    readings: Annotated[int, Meta(ge=2, le=100)] = 3  # in a row
    settle_cycles: Annotated[int, Meta(ge=0)] = 500  # of each run, in which the load may still be settling


class MotorSharing(TomlTable, frozen=True, kw_only=True):
    shared: bool = False  # it turns several stations' specimens, and a break switch does not cut it
    stop_at_break: bool = False  # labstair then stops it at each break, and not only at the last


class Profile(TomlTable, frozen=True, kw_only=True):
    """A machine, as its TOML file describes it."""

    name: str
    driver: str
    kind: Literal["servo-hydraulic", "rotating-bending"]
    load: LoadSetting
    description: str = ""
    status: str = ""
    sources: tuple[str, ...] = ()
    program: str = ""  # what the operator calls the maker's program whose files are followed
    loadings: tuple[Loading, ...] = ()
    simulated: bool = False
    limits: Limits = Limits()
    line: Line = Line()
    watch: Watch = Watch()
    failure: Failure = Failure()
    motor: MotorSharing = MotorSharing()
    options: dict[str, Any] = {}  # the driver's own keys
    spindles: tuple[dict[str, Any], ...] = ()  # for each spindle on one line, the options that are its own

    def __post_init__(self) -> None:
        if self.rotating and {"axial", "torsion"} & set(self.loadings):
            raise ValueError("a rotating-bending machine cannot have axial or torsion among its `loadings`")
        if self.motor.stop_at_break and not self.motor.shared:
            raise ValueError("`motor.stop_at_break` goes with `motor.shared` = true")
        if self.load.unit == "kg" and not self.rotating:
            raise ValueError('a hung mass cannot cycle a servo-hydraulic frame: set `load.unit` to "N" or "kN"')
        if self.load.unit != "kg" and (self.load.hanger or self.load.lever != 1):
            raise ValueError('`load.hanger` and `load.lever` go with `load.unit` = "kg"')
        if self.load.unit == "Nm" and "axial" in self.usable_loadings:
            raise ValueError("a moment cannot load a specimen axially: list only bending or torsion in `loadings`")

    def at_spindle(self, number: int) -> "Profile":
        """The profile of one spindle alone, from 1. With 0 it stays as it is."""
        if not number:
            return self
        return structs.replace(self, options=_overlaid(self.options, self.spindles[number - 1]), spindles=())

    @property
    def rotating(self) -> bool:
        return self.kind == "rotating-bending"

    @property
    def by_hand(self) -> bool:
        """True if the machine has no line to labstair, so that a person works it and reports each result."""
        return self.driver == "manual"

    @property
    def follows_files(self) -> bool:
        """True if its maker's own program runs the machine, and labstair only reads that program's files."""
        return self.driver in ("wavematrix", "mts-793", "csv-log")

    @property
    def program_name(self) -> str:
        return self.program or self.name

    @property
    def usable_loadings(self) -> tuple[Loading, ...]:
        return self.loadings or (("cantilever", "four-point") if self.rotating else ("axial",))


def _overlaid(table: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    inner = [key for key, value in own.items() if isinstance(value, dict) and isinstance(table.get(key), dict)]
    return table | own | {key: _overlaid(table[key], own[key]) for key in inner}


def load_profile(name: str) -> Profile:
    """A shipped machine profile by its name, or any by the path of its .toml file."""
    return load_shelved("machines", name, Profile)


def driver_options(profile: Profile, schema: type[T]) -> T:
    """The profile's `options` table as a dataclass or a msgspec Struct. A fault is reported by its key, with a hint."""
    return checked(profile.options, schema, _("Profile {profile}", profile=profile.name), "options")
