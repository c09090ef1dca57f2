import math

from msgspec import Struct

from labstair.base import MM_PER_INCH, FieldError, _, figure, in_unit, side_by_side


class Section(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """The test section: round, hollow, or flat and bent through its thickness. A component has none."""

    diameter: float | None = None
    bore: float | None = None
    width: float | None = None
    thickness: float | None = None
    unit: str = "mm"  # of these, and of the plan's arm

    @property
    def sizes(self) -> dict[str, float]:
        named = {"diameter": self.diameter, "bore": self.bore, "width": self.width, "thickness": self.thickness}
        return {key: size for key, size in named.items() if size}

    def in_mm(self, size: float | None) -> float:
        return (size or 0) * (1 if self.unit == "mm" else MM_PER_INCH)

    @property
    def area(self) -> float:
        """The area of the section, in mm²."""
        if self.diameter:
            return math.pi * (self.in_mm(self.diameter) ** 2 - self.in_mm(self.bore) ** 2) / 4
        return self.in_mm(self.width) * self.in_mm(self.thickness)

    @property
    def modulus(self) -> float:
        """Bending moment for each unit of surface stress, mm³."""
        if self.diameter:
            return self.area * self.in_mm(self.diameter) / 8 * (1 + ((self.bore or 0) / self.diameter) ** 2)
        return self.area * self.in_mm(self.thickness) / 6

    @property
    def dimensions(self) -> str:
        """The sizes without their unit, such as "12 / 8" for a tube or "20 x 4" for a plate."""
        return side_by_side(" / " if self.bore else " x ", map(figure, self.sizes.values()))

    def __str__(self) -> str:
        return in_unit(self.dimensions, self.unit) if self.sizes else ""


def check_bore(section: Section) -> None:
    if section.bore and section.bore >= (section.diameter or 0):
        raise FieldError("bore", _("The bore is not less than the diameter. Check both."))
