"""Write the reference pages that come from the program itself: `python docs/reference.py`."""

from pathlib import Path

import click

from labstair.cli import main
from labstair.plan import PLAN_FIELDS
from labstair.plan._draft import NEEDS


def commands() -> str:
    top = click.Context(main, info_name="labstair", terminal_width=110, max_content_width=110, **main.context_settings)
    parts = ["# Commands\n\nThis is what `--help` prints. `python docs/reference.py` writes this page."]
    for name, command in main.commands.items():
        parts.append(f"## {name}\n\n```text\n{command.get_help(click.Context(command, top, name))}\n```")
    return "\n\n".join(parts) + "\n"


def plan() -> str:
    lines = [
        "# Plan keys\n",
        "Each is a key of a TOML plan, a row of the form, and with hyphens an option of `new` and `import`.",
        "`python docs/reference.py` writes this page.\n",
        "| key | unit | takes | meaning |\n|---|---|---|---|",
        *(f"| `{key}` | {each.unit} | {each.kind.takes} | {each.explained()} |" for key, each in PLAN_FIELDS.items()),
        "\n## Keys that count only in some plans\n",
        "| keys | a value is | when |\n|---|---|---|",
    ]
    for need in NEEDS:
        keys = ", ".join(f"`{key}`" for key in need.keys)
        lines.append(f"| {keys} | {'refused' if need.advice else 'warned of'} | {need.reason} |")
    return "\n".join(lines) + "\n"


PAGES = {"commands.md": commands, "plan.md": plan}

if __name__ == "__main__":
    for name, page in PAGES.items():
        Path(__file__).with_name("reference").joinpath(name).write_text(page(), encoding="utf-8", newline="\n")
