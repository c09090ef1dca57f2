"""The Monte Carlo life, worded and plotted."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from labstair.analysis import VARIABLE_NAMES
from labstair.analysis.life import PLOTTED, Prediction, Sweep
from labstair.base import Numerals, Text, _, estimate_text, figure, fixed, labelled, level_text, number, percent
from labstair.present._chart import CYCLES, PERCENT_FAILED, Chart, trace
from labstair.present._document import (
    Block,
    Document,
    Facts,
    Paragraph,
    Part,
    Table,
    document,
    notes_part,
    warnings_part,
)
from labstair.present._life import probability_ticks
from labstair.stats.life import Floats, Lognormal

_KEY = _(
    "CV is the coefficient of variation. log is to base 10. A sweep's last columns are life over the mean life of its "
    "draws. A few long lives rule that mean, so it changes with the seed; the standard deviation (s.d.) of log N is "
    "the steadier measure."
)
_RANKING = _("Scatter that matters most")


def prediction_document(prediction: Prediction) -> Document:
    series, run, seen = prediction.series, prediction.run, prediction.observed
    title = _("Monte Carlo life at {stress}", stress=level_text(run.model.means["stress"], series.unit))
    curves: dict[Text, Floats] = (
        {_("as tested"): seen.plotted, _("with the CVs"): run.plotted} if seen else {"": run.plotted}
    )
    parts = [
        Part("answer", title, _lives(prediction), *map(Paragraph, _working(prediction)), _plot(title, CYCLES, curves)),
        warnings_part(prediction.notices),
        _ranking(prediction),
        *(_sweep(sweep, prediction.probabilities) for sweep in prediction.sweeps),
        notes_part(prediction.notices),
        Part("key", _("How to read it"), Paragraph(_KEY, "note")),
    ]
    return document(series, series.counts if series.observations else "", parts)


def _lives(prediction: Prediction) -> Block:
    """The life at each probability. The tests' own scatter leads, unless the user has given another."""
    labels = [_("{probability} fail by", probability=percent(each)) for each in prediction.probabilities]
    if not prediction.observed:
        lives = lives_from(prediction.run.at_probabilities)
        return Facts(
            [(label, _("{cycles} cycles", cycles=number(life, 3))) for label, life in zip(labels, lives, strict=True)]
        )
    as_tested = _("as the tests scatter"), prediction.observed
    if prediction.assumed:
        columns = [as_tested, (_("every CV 0.1, assumed"), prediction.run)]
    else:
        columns = [(_("with the CVs below"), prediction.run), as_tested]
    figures = ([estimate_text(life, 3) for life in lives_from(run.at_probabilities)] for _heading, run in columns)
    return Table([CYCLES, *(heading for heading, _run in columns)], list(zip(labels, *figures, strict=True)))


def _working(prediction: Prediction) -> Iterator[Text]:
    run, model = prediction.run, prediction.run.model
    if seen := prediction.observed:
        yield _("In the tests, log N has a standard deviation of {std:.3f}", std=math.sqrt(seen.model.variance))
    yield _(
        "log N = (fd / B)(fs S - A), with A = {intercept} and B = {slope}",
        intercept=number(model.means["intercept"], 5),
        slope=number(model.slope),
    )
    yield _(
        "With the CVs, log N has mean {mean:.3f} and standard deviation {std:.3f} in {draws:,} draws (exactly "
        "{exact_mean:.3f} and {exact_std:.3f})",
        mean=run.mean,
        std=run.std,
        draws=prediction.draws,
        exact_mean=model.mean,
        exact_std=math.sqrt(model.variance),
    )


def _ranking(prediction: Prediction) -> Part:
    model = prediction.run.model
    rows = [
        (
            VARIABLE_NAMES[each],
            number(model.means[each], 5),
            figure(model.covs[each]),
            Numerals(f"{100 * fraction:.1f} %"),
        )
        for each, fraction in prediction.ranking.items()
    ]
    meaning = Paragraph(
        _("The last column is how much of the variance of log N would go without that scatter."), "note"
    )
    widening = tuple(
        trace("line", VARIABLE_NAMES[sweep.variable], sweep.runs, [each.std for each in sweep.runs.values()])
        for sweep in prediction.sweeps
        if sweep.of_cov
    )
    chart = Chart(title=_RANKING, x_title=_("CV"), y_title=_("s.d. of log N"), traces=widening)
    return Part("ranking", _RANKING, Table(["", _("mean"), _("CV"), _("variance")], rows), meaning, chart)


def lives_from(logs: Floats) -> list[float]:
    return [10**each if each < 300 else math.inf for each in np.maximum(logs, -300).tolist()]


def _sweep(sweep: Sweep, probabilities: Sequence[float]) -> Part:
    title = labelled(_("Sweep of the CV") if sweep.of_cov else _("Sweep of the mean"), VARIABLE_NAMES[sweep.variable])
    rows = []
    for value, run in sweep.runs.items():
        relative = [estimate_text(life, 3) for life in lives_from(run.at_probabilities - run.of_mean_life)]
        rows.append([number(value, 5), fixed(run.mean, 3), fixed(run.std, 3), *relative])
    table = Table(
        ["", _("mean log N"), _("s.d."), *(_("at {probability}", probability=percent(each)) for each in probabilities)],
        rows,
    )
    curves: dict[Text, Floats] = {number(value): run.plotted - run.of_mean_life for value, run in sweep.runs.items()}
    return Part("sweep", title, table, replace(_plot(title, _("life / mean life"), curves), detail=True))


def _plot(title: Text, x_title: Text, logs: Mapping[Text, Floats]) -> Chart:
    traces = tuple(trace("line", label, lives_from(each), Lognormal.score(PLOTTED)) for label, each in logs.items())
    ticks = probability_ticks(Lognormal.score, PLOTTED[0], PLOTTED[-1])
    return Chart(title=title, x_title=x_title, y_title=PERCENT_FAILED, log_x=True, y_ticks=ticks, traces=traces)
