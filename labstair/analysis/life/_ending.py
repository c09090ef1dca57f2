"""The lower limit of the fatigue strength, on which the lower limits of a Woehler curve end."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from labstair.analysis import SeriesData, StrengthOptions
from labstair.analysis.strength import StrengthAnalysis, analyse_strength
from labstair.plan import FROM_LIVES


@dataclass(frozen=True, eq=False)
class Ending:
    """A series' assured strength for any reliability, as its analysis of strength gives it."""

    whole: SeriesData
    _found: dict[tuple[float, float], StrengthAnalysis] = field(default_factory=dict)

    @cached_property
    def series(self) -> SeriesData:
        """The series. If nothing is assumed of its scatter, the curve's own assumption stands in: the lives give it."""
        placed = replace(self.whole, observations=tuple(each for each in self.whole.observations if each.stress))
        plain = analyse_strength(placed)
        if plain.trials.lives and (plain.lives_only or not plain.scaled) and not placed.target.known.stated:
            return replace(placed, target=placed.target.with_scatter(FROM_LIVES))
        return placed

    def analysis(self, reliability: float, confidence: float) -> StrengthAnalysis:
        # A limit for the median is one for every higher stress too.
        claim = max(round(reliability, 9), 0.5), confidence
        if claim not in self._found:
            self._found[claim] = analyse_strength(
                self.series, StrengthOptions(reliability=claim[0], confidence=confidence)
            )
        return self._found[claim]

    def stress(self, reliability: float, confidence: float) -> float | None:
        analysis = self.analysis(reliability, confidence)
        return found if (found := analysis.borne_out) and not analysis.refutes(found) else None
