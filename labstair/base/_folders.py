"""Where labstair's own files are."""

import sys
from pathlib import Path


def own_folder() -> Path:
    """Where labstair keeps what belongs to this user and to no one campaign."""
    import platformdirs

    return platformdirs.user_data_path("labstair", appauthor=False)


def portable_manual() -> Path | None:
    """The folder of the manual's web pages, if this is the portable labstair, which has them beside its Python."""
    first_page = Path(sys.prefix).parent / "manual/index.html"
    return first_page.parent if first_page.is_file() else None
