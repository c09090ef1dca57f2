"""The methods that can give the design strength. A customer or a rule book usually names one."""

from collections.abc import Callable
from dataclasses import dataclass

from labstair.base import Text, _
from labstair.stats.strength._assured import assured, working_step
from labstair.stats.strength._counting import Counted
from labstair.stats.strength._customary import hueck, iacs_m53, iso_12107
from labstair.stats.strength._trials import Trials


@dataclass(frozen=True)
class Evaluation:
    name: str
    title: Text
    _figure: Callable[[Trials, Counted, float, float], float | None]

    def stress(self, trials: Trials, count: Counted, reliability: float, confidence: float) -> float | None:
        found = self._figure(trials, count, reliability, confidence)
        return found if found and found > 0 else None


def _dixon_mood(__: Trials, count: Counted, reliability: float, _confidence: float) -> float | None:
    return count.estimate.strength(reliability) if count.estimate else None


def _iso(__: Trials, count: Counted, reliability: float, confidence: float) -> float | None:
    return found.stress if count.estimate and (found := iso_12107(count.estimate, reliability, confidence)) else None


def _iacs(__: Trials, count: Counted, *_claim: float) -> float | None:
    return iacs_m53(count.estimate).stress if count.estimate else None


def _hueck(__: Trials, count: Counted, reliability: float, _confidence: float) -> float | None:
    return found.strength(reliability) if (found := hueck(count)) else None


def _calibrated(trials: Trials, count: Counted, reliability: float, confidence: float) -> float | None:
    step = None if all(trials.failed) else working_step(trials, count.step)
    return assured(trials, step, reliability, confidence).stress if step else None


DIXON_MOOD = Evaluation("dixon-mood", "Dixon-Mood", _dixon_mood)
ISO_12107 = Evaluation("iso12107", "ISO 12107", _iso)  # data
IACS_M53 = Evaluation("iacs", "IACS M53", _iacs)  # data
HUECK = Evaluation("hueck", "Hueck", _hueck)
CALIBRATED = Evaluation("calibrated", _("Calibrated bound"), _calibrated)
EVALUATIONS = {each.name: each for each in (DIXON_MOOD, ISO_12107, IACS_M53, HUECK, CALIBRATED)}
