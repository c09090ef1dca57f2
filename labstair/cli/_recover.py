from pathlib import Path

import click

from labstair import control
from labstair.base import Numerals, _, ngettext
from labstair.cli._options import PATH, file_argument
from labstair.cli._output import say, say_warning, then_run


@click.command()
@file_argument
@click.argument("copies", metavar="[COPY]...", type=PATH, nargs=-1)
@click.option("-o", "--output", metavar="NEW", type=PATH, help="The new file. Default: FILE's name with -recovered.")
@click.option("--backups", metavar="FOLDER", type=PATH, help="Where `run --backups` put the backups.")
def recover(file: Path, copies: tuple[Path, ...], output: Path | None, backups: Path | None) -> None:
    """Save all that can be read of a damaged campaign into a new file.

    It reads FILE, its backups, its rescue files and each COPY, and changes none of them.
    """
    output = output or file.parent / f"{file.stem}-recovered.db"
    done = control.recover(file, copies, backups, output)
    record = done.record
    count, events = len(record.specimens), len(record.trail)
    if record.simulated:
        say(
            ngettext(
                "Wrote {count} SIMULATED specimen and {events:,} events to {output}.",
                "Wrote {count} SIMULATED specimens and {events:,} events to {output}.",
                count,
                events=events,
                output=output,
            )
        )
    else:
        say(
            ngettext(
                "Wrote {count} specimen and {events:,} events to {output}.",
                "Wrote {count} specimens and {events:,} events to {output}.",
                count,
                events=events,
                output=output,
            )
        )
    say(_("Read from: {files}.", files=", ".join(map(str, done.sources))))
    for loss in done.losses:
        say_warning(loss)
    last = Numerals(f"{record.trail[-2].at.astimezone():%Y-%m-%d %H:%M}")
    say(
        _("Its last event is of {time}; anything later is not in it.", time=last),
        then_run(_("Go on with"), "run", output),
    )
