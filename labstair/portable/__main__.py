"""The `labstair` command of the portable folder."""

from labstair import cli
from labstair.portable._plugins import use_plugins

use_plugins()
cli.main(prog_name="labstair")
