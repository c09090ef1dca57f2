import math
import random
from dataclasses import dataclass

import numpy as np

from labstair.machine import Crack, Material
from labstair.stats.crack import opening_range

# The fraction of life after which the crack shows in the stiffness, and the compliance that it has added by the break.
_CRACK_SHOWS = 0.85
_CRACK_COMPLIANCE = 0.25
_MICROSCOPE_DECIMALS = 2


@dataclass
class SimulatedSpecimen:
    number: int
    stress: float
    life: float  # infinite at or below its own strength
    cycles: int
    ended: bool = False
    growth: tuple[list[float], list[float]] | None = None  # cycles and crack lengths, from the notch to the break

    @classmethod
    def draw(cls, material: Material, seed: int, number: int, stress: float, cycles: int) -> "SimulatedSpecimen":
        # Seeded by its number, so that a specimen is the same however the campaign reaches it.
        chance = random.Random(f"{seed}/{number}")
        strength = max(chance.gauss(material.strength, material.scatter), material.strength / 100)
        if stress <= strength:
            at_rest = ([0.0], [material.crack.notch]) if material.crack else None
            return cls(number, stress, math.inf, cycles, growth=at_rest)
        if material.crack and material.crack.a:
            growth = _grown(material.crack, stress, chance)
            return cls(number, stress, max(cycles + 1, round(growth[0][-1])), cycles, growth=growth)
        median = material.knee * (strength / stress) ** material.slope
        if line := material.semilog:
            median = 10 ** min((stress - line.intercept) / line.slope, 30)
        life = median * 10 ** chance.gauss(0, material.life_scatter)
        specimen = cls(number, stress, max(cycles + 1, round(life)), cycles)
        if material.crack:
            counts, lengths = _grown(material.crack, stress, chance)
            specimen.growth = [life * each / (counts[-1] or 1) for each in counts], lengths
        return specimen

    @property
    def broken(self) -> bool:
        return self.cycles >= self.life

    @property
    def crack(self) -> float | None:
        """The length in mm that an operator would measure now; None for a material with no crack constants."""
        return round(float(np.interp(self.cycles, *self.growth)), _MICROSCOPE_DECIMALS) if self.growth else None

    @property
    def compliance(self) -> float:
        """Relative to a sound specimen."""
        cracked = max(0.0, (self.cycles / self.life - _CRACK_SHOWS) / (1 - _CRACK_SHOWS))
        return 1 + _CRACK_COMPLIANCE * cracked**3


def _grown(crack: Crack, amplitude: float, chance: random.Random) -> tuple[list[float], list[float]]:
    m = chance.gauss(crack.m, crack.m_scatter)
    stress = opening_range(amplitude, crack.stress_ratio)
    last = crack.body.length_at(crack.critical, stress, crack.units, crack.notch, crack.longest)
    lengths = np.geomspace(crack.notch, last, 200)
    cycles = crack.body.histories(lengths, stress, crack.units, m, math.log(crack.a or 1) + m * math.log(crack.b))
    return cycles[0].tolist(), lengths.tolist()
