"""The format that docs/reference/campaign-file.md describes. tests/store/formats holds a file of each version."""

import re

APPLICATION_ID = 0x4C535452  # "LSTR"

_FIRST = (
    """CREATE TABLE campaign (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    simulated INTEGER NOT NULL,
    plan TEXT NOT NULL,
    profile TEXT NOT NULL,
    checksum INTEGER NOT NULL
)""",
    """CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    at TEXT NOT NULL,
    who TEXT NOT NULL,
    kind TEXT NOT NULL,
    specimen INTEGER,
    text TEXT NOT NULL,
    data TEXT NOT NULL,
    checksum INTEGER NOT NULL
)""",
    """CREATE TABLE specimens (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    stress REAL NOT NULL,
    outcome TEXT CHECK (outcome IN ('failure', 'runout', 'invalid')),
    cycles INTEGER,
    reason TEXT NOT NULL,
    planned_level REAL NOT NULL,
    setting REAL,
    setting_unit TEXT,
    diameter REAL,
    width REAL,
    thickness REAL,
    mounted_at TEXT,
    ended_at TEXT,
    corrected INTEGER NOT NULL,
    imported INTEGER NOT NULL,
    simulated INTEGER NOT NULL,
    phase TEXT NOT NULL,
    piece INTEGER NOT NULL
)""",
    """CREATE TABLE telemetry (
    id INTEGER PRIMARY KEY,
    specimen INTEGER NOT NULL REFERENCES specimens (number),
    at TEXT NOT NULL,
    cycles INTEGER NOT NULL,
    frequency REAL,
    load_max REAL,
    load_min REAL,
    displacement_max REAL,
    displacement_min REAL
)""",
    "CREATE INDEX telemetry_by_specimen ON telemetry (specimen)",
    *(
        f"CREATE TRIGGER {table}_no_{verb} BEFORE {verb} ON {table} "
        "BEGIN SELECT RAISE(ABORT, 'the record is never overwritten: make a correction in labstair'); END"
        for table in ("campaign", "events")
        for verb in ("update", "delete")
    ),
    f"PRAGMA application_id = {APPLICATION_ID}",
)

_SECOND_COLUMNS = (
    "station TEXT NOT NULL DEFAULT '1'",
    *(f"{name} TEXT NOT NULL DEFAULT ''" for name in ("doubt", "origin", "remark")),
    *(f"{name} REAL" for name in ("bore", "temperature")),
)

_FOURTH_COLUMNS = ("measured_amplitude REAL", "measured_mean REAL", "cycles_out_of_tolerance INTEGER")

# Those that every version has, in their order.
SPECIMEN_COLUMNS = re.findall(r"(?m)^ +(\w+)", _FIRST[2])

# For each version, the statements that lead to it from the one before.
FORMATS: tuple[tuple[str, ...], ...] = (
    _FIRST,
    tuple(f"ALTER TABLE specimens ADD COLUMN {column}" for column in _SECOND_COLUMNS),
    # Every later format keeps this table as it is, so that an older release can say which one a file needs.
    ("CREATE TABLE releases (first_event INTEGER PRIMARY KEY, release TEXT NOT NULL)",),
    tuple(f"ALTER TABLE specimens ADD COLUMN {column}" for column in _FOURTH_COLUMNS),
    (),  # only new events, and new keys of a profile
    (),  # only a new phase, and new keys of a plan
    (),  # only new events
)
FORMAT_VERSION = len(FORMATS)
