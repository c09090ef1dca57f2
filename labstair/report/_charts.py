import re
from pathlib import Path

from labstair import files
from labstair.present import Document
from labstair.report._drawing import CHART_MARK, chart_file


def save_charts(shown: Document, folder: Path, kind: str) -> list[Path]:
    """Write each chart of a document into the folder, as "svg" or "png". Only an earlier chart is ever replaced."""
    stems = (re.sub(r"[^a-z0-9]+", "-", str(each.title).lower())[:60].strip("-") for each in shown.charts)
    paths = [folder / f"{number:02}-{stem}.{kind}" for number, stem in enumerate(stems, 1)]
    pictures = (chart_file(each, kind, simulated=shown.simulated) for each in shown.charts)
    files.write_marked(paths, pictures, CHART_MARK.encode())
    return paths
