"""One file for the maintainers, with what they need to repeat a fault."""

from pathlib import Path

import click

from labstair import files
from labstair.base import _, labelled
from labstair.cli._options import PATH, file_argument
from labstair.cli._output import say
from labstair.control import commissioning


@click.command()
@file_argument
@click.option("-o", "--output", metavar="OUT.zip", type=PATH, required=True, help="The pack to write.")
def support(file: Path, output: Path) -> None:
    """Pack what the maintainers need to repeat a fault. It sends nothing.

    FILE is a campaign, which may be running, or a commissioning record.
    """
    pack = commissioning.support_pack(file)
    files.write_output(output, pack.zipped())
    say(_("Wrote {output}. Nothing was sent. It holds:", output=output))
    for each in pack.parts:
        say(labelled(f"  {each.name}", each.about))
    say(pack.caution)
