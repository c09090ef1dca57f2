"""What a release offers, found through its public interface alone, so that it runs on any release.

`python -m tests.promises.surface NAME` stores what it adds to the earlier releases as NAME.txt. With `--figures`, for a
release that adds some, it stores the figures of the reference tables as NAME.json. NAME is the version, or for the two
that are both 0.1.0, the commit. Never rewrite the files of a release.
"""

import contextlib
import importlib
import inspect
import json
import re
import sys
import tempfile
import tomllib
from importlib import resources
from importlib.metadata import entry_points
from pathlib import Path

import msgspec
from click.testing import CliRunner

from labstair.machine import Profile
from tests.reference_tables import SPECIMENS, reference_table

HERE = Path(__file__).parent
# Other people's files, which lie beside the checkout if at all.
OTHERS = {name: HERE.parents[2] / "shared" / "cases" / f"{name}.csv" for name in ("alloy-a-cracks", "pylife-woehler")}
PUBLIC = ("labstair", "labstair.machine", "labstair.testing", "labstair_drivers")
MODELS = ("basquin", "semilog", "weibull", "quantile", "rfl")
ANALYSES = ("analyze", "life", "life --method correlation", *(f"sn --model {each}" for each in MODELS), "predict")
LATER_ANALYSES = ("sn", "sn --model woehler", "sn --model loglinear", "analyze --evaluation hueck --scatter 3-6%")
(MAIN,) = (each.load() for each in entry_points(group="console_scripts", name="labstair"))


def run(line, *files):
    command, *options = line.split()
    return CliRunner().invoke(MAIN, [command, *map(str, files), *options], catch_exceptions=False, terminal_width=999)


def leaves(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from leaves(inner, f"{path}.{key}")
    elif isinstance(value, list) and value:
        for index, inner in enumerate(value):
            yield from leaves(inner, f"{path}[{index}]")
    else:
        yield path, value


def keys(value):
    paths = {re.sub(r"\[\d+\]", "[]", path) for path, _ in leaves(value)}
    return {path[: end.end()] for path in paths for end in re.finditer(r"\.\w+", path)}


def arguments(name, call):
    with contextlib.suppress(ValueError, TypeError):
        for place, each in enumerate(inspect.signature(call).parameters.values()):
            yield f"{name}({each.name})"
            if each.kind is each.POSITIONAL_OR_KEYWORD:
                yield f"{name}({each.name}) is argument {place + 1}"
            if each.default is not each.empty:
                yield f"{name}({each.name}) may be left out"


def python_names():
    for package in map(importlib.import_module, PUBLIC):
        for name in package.__all__:
            found, name = getattr(package, name), f"{package.__name__}.{name}"
            yield name
            yield from arguments(name, found)
            own = [each for each in getattr(found, "__mro__", ()) if each.__module__.startswith("labstair")]
            for member in {key for each in own for key in vars(each) if not key.startswith("_")}:
                yield f"{name}.{member}"
                if inspect.isfunction(method := getattr(found, member, None)):
                    yield from arguments(f"{name}.{member}", method)
    for group in ("labstair.drivers", "labstair.simulators"):
        yield from (f"entry point {group} {name}" for name in entry_points(group=group).names)


def options():
    for name, command in MAIN.commands.items():
        yield from (f"labstair {name} {word}" for each in command.params for word in each.opts if word[0] == "-")
        for option, words in re.findall(r"(?m)^  (--[\w-]+) \[?([\w-]+(?:\|[\w-]+)+)", run(f"{name} --help").stdout):
            yield from (f"labstair {name} {option} {word}" for word in words.split("|"))


def profile_keys():
    for field in msgspec.inspect.type_info(Profile).fields:
        yield f"profile .{field.name}"
        yield from (f"profile .{field.name}.{inner.name}" for inner in getattr(field.type, "fields", ()))
    for path in Path(str(resources.files("labstair_profiles"))).glob("*/*.toml"):
        yield f"{path.parent.name} {path.stem}"
        yield from (f"{path.parent.name} {key}" for key in keys(tomllib.loads(path.read_text(encoding="utf-8"))))


def json_keys():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        plans = {
            "steel.db": "--example s34mnv --phases both --specimens 15 --verify 1",
            "plates.db": "--example ss41 --life-levels 66.2;55.4 --crack-every 30000",
        }
        for name, plan in plans.items():
            run(f"new {plan} --seed 1", name)
            run("run --headless --auto-mount --speed 1e9", name)
        asked = [*((each, "steel.db") for each in ANALYSES), ("crack", "plates.db")]
        asked.append(("compare", "steel.db", "steel.db"))
        for line, *file in (*asked, ("plan --mean 300 --specimens 8 --campaigns 100",)):
            yield from (f"{line.split()[0]} {key}" for key in keys(json.loads(run(f"{line} --json", *file).stdout)))
        Path("log.csv").write_text("Cycle,Max (kN),Min (kN)\n1,2,-2\n2,2,-2\n")
        yield from (f"inspect {key}" for key in keys(json.loads(run("inspect --json", "log.csv").stdout)))
        run("export -o plates.json", "plates.db")
        yield from (f"export {key}" for key in keys(json.loads(Path("plates.json").read_text(encoding="utf-8"))))


def surface():
    return {*python_names(), *options(), *profile_keys(), *json_keys()}


# Words, and the keys that have been added inside the lists that are summed.
_NOT_SUMMED = ("warnings", "notices", "reading", "reason", "lower_bound")


def condensed(value):
    """A long list of figures as its length and its sum, and a table's own readings left out."""
    if isinstance(value, dict):
        return {key: condensed(inner) for key, inner in value.items() if key not in _NOT_SUMMED}
    if isinstance(value, list):
        figures = [each for _, each in leaves(list(map(condensed, value))) if isinstance(each, int | float)]
        return [len(figures), sum(figures)] if len(figures) > 40 or len(value) > 6 else list(map(condensed, value))
    return value


def figures(name, folder):
    """The figures of every analysis that reads one reference table."""
    found, case = {}, OTHERS.get(name) or reference_table(name, folder)
    for line in (*ANALYSES, *LATER_ANALYSES, "crack --geometry constant --factor 1.12 --stress-range 100"):
        if (result := run(f"{line} --json", case)).exit_code == 0:
            answer = json.loads(result.stdout)
            # Level by level, so that each has figures of its own.
            found[line] = condensed(answer | {"levels": dict(enumerate(answer.get("levels", ())))})
    return dict(leaves(found))


def store_surface(name):
    earlier = (path for path in HERE.glob("*.txt") if path.stem != name)
    added = surface() - {line for path in earlier for line in path.read_text(encoding="utf-8").splitlines()}
    HERE.joinpath(f"{name}.txt").write_text("".join(f"{line}\n" for line in sorted(added)), encoding="utf-8")


def store_figures(name):
    with tempfile.TemporaryDirectory() as folder:
        stored = {case: figures(case, Path(folder)) for case in sorted([*SPECIMENS, *OTHERS])}
    text = re.sub(r"(?<=: )-?\d+\.\d{9,}(e[+-]\d+)?", lambda n: f"{float(n[0]):.8g}", json.dumps(stored, indent=0))
    HERE.joinpath(f"{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    store_surface(sys.argv[1])
    if "--figures" in sys.argv:
        store_figures(sys.argv[1])
