"""The kinds of loading. Forces are in N, lengths in mm and stresses in MPa."""

from abc import ABC, abstractmethod

from labstair.base import Message, Text, _, figure, sentences
from labstair.plan._section import Section


class Loading(ABC):
    name: str
    title: Message
    arm: Message | None = None  # how its arm is measured; None if it has none
    # The whole section carries the stress. In bending the core does not yield, so the nominal stress can exceed the
    # tensile strength.
    uniform = False
    shear = False  # its results cannot be pooled with those under a normal stress
    strength = 1.0  # its usual fatigue strength, against that under normal stress
    needs_round = False

    @abstractmethod
    def newtons_per_mpa(self, section: Section, arm: float | None) -> float: ...

    def lever(self, arm: float | None) -> float:
        """Moment in Nmm for each N. Without an arm the machine is set in Nm, and any length will do."""
        return arm or 1.0

    def remark(self, force: float, arm: float | None) -> Text:
        """What the operator should know besides the force or the mass to set."""
        return ""

    def _newton_metres(self, force: float, arm: float) -> str:
        return figure(force * self.lever(arm) / 1000, 4)


class Axial(Loading):
    name = "axial"
    title = _("axial")
    uniform = True

    def newtons_per_mpa(self, section: Section, arm: float | None) -> float:
        return section.area


class Cantilever(Loading):
    name = "cantilever"
    title = _("cantilever bending")
    arm = _("Cantilever: from the load to the test section.")

    def newtons_per_mpa(self, section: Section, arm: float | None) -> float:
        return section.modulus / self.lever(arm)

    def remark(self, force: float, arm: float | None) -> Text:
        return _("The moment is {moment} Nm.", moment=self._newton_metres(force, arm)) if arm else ""


class FourPoint(Cantilever):
    name = "four-point"
    title = _("four-point bending")
    arm = _("Four-point: from a support to the nearer loading point.")

    def lever(self, arm: float | None) -> float:
        return super().lever(arm) / 2  # each loading point takes half of the force

    def remark(self, force: float, arm: float | None) -> Text:
        return sentences(_("That is in all, for both loading points."), super().remark(force, arm))


class Torsion(Cantilever):
    name = "torsion"
    title = _("torsion")
    arm = _("Torsion: from the load to the axis, if a force applies the torque.")
    shear = True
    strength = 0.58
    needs_round = True

    def newtons_per_mpa(self, section: Section, arm: float | None) -> float:
        return 2 * super().newtons_per_mpa(section, arm)

    def remark(self, force: float, arm: float | None) -> Text:
        return _("The torque is {torque} Nm.", torque=self._newton_metres(force, arm)) if arm else ""


LOADINGS = {each.name: each for each in (Axial(), Cantilever(), FourPoint(), Torsion())}
