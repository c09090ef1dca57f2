"""A document as HTML: a whole page for the report, and a piece of one for a notebook."""

import base64
import re
import secrets
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import count, groupby
from pathlib import Path

import jinja2
from markupsafe import Markup
from rich.cells import cell_len

from labstair import __version__
from labstair.base import (
    English,
    Message,
    Numerals,
    Phrase,
    Spelling,
    _,
    as_keyword,
    labelled,
    render,
    spoken_code,
    wording,
)
from labstair.campaign.events import day_of
from labstair.present import Block, Chart, Document, Facts, Part, Picture, Table, for_the_customer, marked_title
from labstair.report._drawing import svg_of
from labstair.report._pdf import printed

_STALE_MINUTES = 5  # a synchronised folder may take a few
_NARROW = 60  # characters
_LONGEST_WORD = 28
_AGE = "@"


def report_page(report: Document) -> str:
    """A document as a page for the customer, which has no hints and no notices for the operator."""
    now = datetime.now(UTC)
    words = {
        "title": marked_title(labelled(report.kicker, report.title), report.simulated),
        "simulated": _("SIMULATED data: not a test of any material"),
        "watermark": _("SIMULATED"),
        "logo": _("Logo"),
        "issue": report.issue or _("Written on {date}.", date=day_of(now)),
        "end": _("Evaluated from {source}. End of the report.", source=render(report.source)),
        "signatures": _("Signatures"),
        "scope": _("The results relate only to the specimens that were tested, under the conditions stated."),
    }
    return _render(
        "_page.html",
        for_the_customer(report),
        None,
        words=words,
        running_title=_css_string(f"{render(report.kicker)[:60]}: {render(report.title)[:50]}"),
        page_number=_page_number(),
        running_mark=_css_string(render(_("SIMULATED DATA"))),
        written=_css_string(render(Numerals(f"{now:%Y-%m-%d %H:%M} UTC"))),
        signing=(_("Name"), _("Date"), _("Signature")),
        signers=(_("Tested by"), _("Approved by"), _("Surveyor")),
    )


def _page_number() -> Markup:
    """The CSS for the line that counts the pages."""
    pieces = re.split("(<pages?>)", render(_("Page {page} of {pages}", page="<page>", pages="<pages>")))
    return Markup(" ").join(Markup(f"counter({e[1:-1]})") if e[:1] == "<" else _css_string(e) for e in pieces if e)


def report_file(report: Document, path: Path) -> bytes:
    """A document as the file of that name: PDF or HTML."""
    page = report_page(report).encode(errors="replace")
    return printed(page) if path.suffix.lower() == ".pdf" else page


def status_page(shown: Document, now: datetime) -> str:
    """The status page. It works out its age in the browser, since nothing rewrites it once its writer has stopped."""
    written = Numerals(f"{now.astimezone():%Y-%m-%d %H:%M %z}")
    # The page's script fills in the age.
    words = {
        "written": _(
            "Written {written}. If that is over {minutes} minutes ago, this page is out of date.",
            written=written,
            minutes=_STALE_MINUTES,
        ),
        "fresh": _("This page is {age} old. It was written {written}.", age=_AGE, written=written),
        "stale": _("STALE: This page is {age} old. It was written {written}.", age=_AGE, written=written),
    }
    times = {"milliseconds": round(1000 * now.timestamp()), "stale_minutes": _STALE_MINUTES, "age": _AGE}
    return _render("_status.html", shown, None, words=words, nonce=secrets.token_hex(8), **times)


def notebook_html(shown: Document) -> str:
    return _render("_notebook.html", shown, as_keyword, title=marked_title(shown.title, shown.simulated))


def _render(template: str, shown: Document, spelling: Spelling | None, **more: object) -> str:
    numbers = count(1)

    def draw(chart: Chart) -> tuple[Message, Markup]:
        number = next(numbers)
        return _("Figure {number}.", number=number), Markup(svg_of(chart, str(number), simulated=shown.simulated))

    def say(value: object) -> object:
        return render(value, spelling) if isinstance(value, Phrase | Numerals | English) else value

    loader = jinja2.PackageLoader("labstair.report", "")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, finalize=say
    )
    environment.filters |= {"data_url": _data_url, "say": say, "wording": wording}
    environment.globals |= {
        "language": spoken_code().replace("_", "-"),
        "rows_of": _rows_of,
        "kind_of": lambda block: type(block).__name__,
        "longest_word": _longest_word,
    }
    return environment.get_template(template).render(shown=shown, draw=draw, version=__version__, **more)


def _rows_of(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """The blocks in rows. Small charts, and parts whose tables are narrow, go two abreast."""
    for (__, narrow), group in groupby(blocks, lambda block: (type(block), _is_narrow(block))):
        run, abreast = list(group), 2 if narrow else 1
        yield from (run[index : index + abreast] for index in range(0, len(run), abreast))


def _longest_word(facts: Facts) -> int:
    """The letters for which the labels need room, so that no word such as Grenzschwingspielzahl is broken."""
    lengths = (cell_len(word) for label, __ in facts.pairs for word in render(label).split())
    return min(_LONGEST_WORD, max(lengths, default=0))


def _is_narrow(block: Block) -> bool:
    if not isinstance(block, Part):
        return isinstance(block, Picture) or (isinstance(block, Chart) and block.small)
    tables = [each for each in block.blocks if isinstance(each, Table)]
    widths = [
        sum(2 + max(cell_len(render(cell)) for cell in column) for column in zip(t.heading, *t.rows, strict=True))
        for t in tables
    ]
    return 0 < max(widths, default=0) <= _NARROW and sum(len(each.rows) for each in tables) < 24


def _data_url(picture: bytes) -> str:
    kind = "png" if picture.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{base64.b64encode(picture).decode()}"  # data


def _css_string(text: str) -> Markup:
    """A CSS string with every character escaped, so that none can end the string or the style sheet."""
    return Markup('"' + "".join(f"\\{ord(character):06x}" for character in text) + '"')
