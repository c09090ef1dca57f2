"""What the analyses return. Each has its chief figures as attributes, and all of them in `to_dict()`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labstair import present, report
from labstair.analysis import CHART_FORMAT, Analysis
from labstair.base import Notice, as_keyword
from labstair.present import Document

if TYPE_CHECKING:
    from labstair.analysis.crack import CrackAnalysis
    from labstair.analysis.life import LifeAnalysis, SnAnalysis
    from labstair.analysis.strength import StrengthAnalysis


class Result:
    """repr() gives the answer and its warnings, str() all that the command prints, and a notebook adds the charts."""

    def __init__(self, _analysis: Analysis, _word: Callable[[Any], Document]) -> None:
        self._analysis, self._word = _analysis, _word

    @cached_property
    def _document(self) -> Document:
        return self._word(self._analysis)

    def to_dict(self) -> dict[str, Any]:
        """The same as the command's --json."""
        return present.as_json(self._analysis)

    def save_charts(self, folder: str | PathLike[str], format: str = "svg") -> list[Path]:
        """Write each chart into the folder, as "svg" or "png". Only an earlier chart is ever replaced."""
        kind = CHART_FORMAT.read(format)
        return report.save_charts(self._document, Path(folder), kind)

    @property
    def unit(self) -> str | None:
        """The unit of the stresses; None if a table does not say."""
        return present.unit_of(self._analysis)

    @property
    def notices(self) -> list[Notice]:
        """What to know before using the figures, and why any is missing."""
        return present.notices_of(self._analysis)

    @property
    def warnings(self) -> list[str]:
        """The text of each notice."""
        return [each.text for each in self.notices]

    def __str__(self) -> str:
        return present.document_text(self._document, as_keyword)

    def __repr__(self) -> str:
        shown = self._document
        return present.document_text(replace(shown, parts=shown.only("answer", "warnings")), as_keyword)

    def _repr_html_(self) -> str:
        return report.notebook_html(self._document)


class StrengthResult(Result):
    """The fatigue strength, from `labstair.analyze`. A figure that does not exist is None, and a notice says why."""

    _analysis: StrengthAnalysis

    @property
    def mean(self) -> float | None:
        """The mean fatigue strength by Dixon-Mood; with a ratio step, the median."""
        return self._analysis.dixon_mood.mean if self._analysis.dixon_mood else None

    @property
    def std(self) -> float | None:
        """The standard deviation of the fatigue strength, by Dixon-Mood."""
        return self._analysis.dixon_mood.std if self._analysis.dixon_mood else None

    @property
    def lower_bound(self) -> float | None:
        """The assured strength: the calibrated lower bound on the stress survived with the reliability.

        Like the command, it gives none while the tests are too few to carry a design figure.
        """
        return self._analysis.assured

    @property
    def design_strength(self) -> float | None:
        """The design strength by the evaluation. `to_dict()["design"]` says whether it is valid."""
        return self._analysis.design.stress

    @property
    def next_stress(self) -> float | None:
        """The level to test next."""
        return self._analysis.next_level.stress


class LifeResult(Result):
    """The distributions of life at each level, from `labstair.fit_lives`."""

    _analysis: LifeAnalysis

    @property
    def best(self) -> dict[float | None, str | None]:
        """For each level, from the highest down: "lognormal", "weibull2", "weibull3", or None if none can be chosen."""
        return {level.stress: level.best for level in self._analysis.levels}


class SnResult(Result):
    """An S-N curve, from `labstair.fit_sn`."""

    _analysis: SnAnalysis

    @property
    def model(self) -> str:
        """The name of the model that was fitted."""
        return self._analysis.model

    @property
    def parameters(self) -> dict[str, Any]:
        """The curve's constants; each is None if there is no fit."""
        return dict(present.plain(self._analysis.parameters))


class CrackResult(Result):
    """Crack growth and its predictions, from `labstair.fit_cracks`."""

    _analysis: CrackAnalysis

    @property
    def paris(self) -> dict[str, float | None]:
        """The constants of Paris' law across all specimens, such as "m" and "C"; each is None if there is no fit."""
        return dict(self.to_dict()["paris"])


class ComparisonResult(Result):
    """Series compared with the first, from `labstair.compare`."""

    @property
    def pairs(self) -> list[dict[str, Any]]:
        """For each later series, its "sentence", "life_ratio" and "strength_difference" against the first."""
        return list(self.to_dict()["pairs"])
