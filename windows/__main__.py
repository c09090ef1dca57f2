"""The command that builds the portable folder."""

import tempfile
from pathlib import Path

import click

from labstair import __version__
from windows.folder import assemble, pack
from windows.interpreter import Interpreter
from windows.manual import build_manual
from windows.wheels import CHECKOUT, own_wheel, wheels_for

_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command()
@click.argument("embeddable", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--wheels", type=_FOLDER, help="Only what this folder lacks is downloaded into it. Default: dist/wheels.")
@click.option("-o", "--output", type=_FOLDER, help="The folder for the zip file. Default: dist.")
def build(embeddable: Path, wheels: Path | None, output: Path | None) -> None:
    """Build labstair-VERSION-windows.zip from python.org's EMBEDDABLE package for 64-bit Windows."""
    interpreter, name = Interpreter.read(embeddable), f"labstair-{__version__}"
    result = (output or CHECKOUT / "dist") / f"{name}-windows.zip"
    with tempfile.TemporaryDirectory(prefix="labstair-") as work:
        folder = Path(work, name)
        click.echo("Finding the wheels.")
        packages = wheels_for(own_wheel(Path(work)), wheels or CHECKOUT / "dist" / "wheels", interpreter.version)
        click.echo("Writing the manual.")
        build_manual(CHECKOUT / "docs", folder / "manual")
        click.echo("Unpacking and compiling.")
        assemble(folder, interpreter, packages)
        pack(folder, result)
    click.echo(f"Wrote {result} ({result.stat().st_size / 1e6:.0f} MB).")


if __name__ == "__main__":
    build(prog_name="python -m windows")
