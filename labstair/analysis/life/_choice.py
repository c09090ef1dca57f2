"""Which S-N model is fitted, why, and what speaks for another."""

from collections.abc import Iterator

from labstair.analysis import SnOptions
from labstair.analysis.life._fitted import Task
from labstair.analysis.life._sn_models import MODELS, other_models
from labstair.base import Code, Notice, _, no_effect

_OF_THE_WOEHLER_CURVE = ("slope", "boundary", "scatter")
_SAME_LEVEL = 0.98


def chosen_model(task: Task, options: SnOptions) -> str:
    return options.model or ("woehler" if _implies_woehler(options) or task.zones.show_a_limit else "basquin")


def _implies_woehler(options: SnOptions) -> bool:
    return any(getattr(options, key) for key in _OF_THE_WOEHLER_CURVE)


def notices_of_the_choice(task: Task, model: str, options: SnOptions) -> Iterator[Notice]:
    """Why this model was chosen, and which options it has no use for."""
    if model == "woehler" and not (options.model or _implies_woehler(options)):
        one_line = other_models(task, _("One line can be fitted to all the specimens instead."), "basquin")
        yield Notice(
            Code.MODEL_CHOSEN, _("The run-outs show a fatigue limit, so this is the Woehler curve."), *one_line
        )
    if options.confidence and MODELS[model].by_level:
        yield from no_effect(["confidence"], _("The {model} model gives no interval.", model=model))
    if model != "woehler":
        unused = (key for key in _OF_THE_WOEHLER_CURVE if getattr(options, key))
        yield from no_effect(unused, _("It is for the woehler model."))
    if options.reliability and (MODELS[model].by_level or model == "rfl"):
        yield from no_effect(["reliability"], _("The {model} model gives no design curve.", model=model))


def against_one_line(task: Task, model: str, options: SnOptions) -> Iterator[Notice]:
    """A notice if a straight line runs through levels at which some specimens failed and others ran out."""
    stress, failed = task.lives.stress, task.lives.failed
    if not MODELS[model].one_line or failed.all() or stress[~failed].max() < _SAME_LEVEL * stress[failed].min():
        return
    if task.zones.has_both_regions and not (options.model or task.zones.show_a_limit):
        doubt = _(
            "One straight line explains these results as well as a curve with a knee does, so they do not show "
            "whether there is a fatigue limit."
        )
    else:
        doubt = _(
            "Run-outs and failures share a level, which points to a fatigue limit. A straight line has none, so it "
            "overstates the scatter and can overstate the life there."
        )
    with_a_limit = other_models(task, _("Compare a model that has a limit."), "woehler")
    yield Notice(Code.FATIGUE_LIMIT, doubt, *with_a_limit)
