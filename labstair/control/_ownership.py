"""Whose machine has answered on a station's port. Ports can swap names, and a start erases what a machine holds."""

from collections.abc import Sequence

from labstair.base import Hint, Message, Setting, _, printable, sentences
from labstair.control._evidence import holds_job
from labstair.control._spindle import Spindle
from labstair.control.lines import Found
from labstair.machine import Identity, Job, MachineError, Status
from labstair.machine.host import SCHEME


class SwappedError(MachineError):
    """The machine on this station's port is another station's."""

    owner = 0  # that station's number


def check_whose(found: Found, own: Spindle, others: Sequence[Spindle], other_machine: bool) -> None:
    """Refuse another station's machine, and any but its own while a station has a specimen.

    `other_machine`: the operator says that this one is right. That does not count against proof of a specimen.
    """
    profile = own.link.profile
    if found.identity.simulated != profile.simulated:
        raise _mixed(found.port, found.identity)
    if profile.by_hand or profile.follows_files or found.port.startswith(SCHEME):
        return
    alike = [each for each in others if each.link.profile.driver == profile.driver]
    if elsewhere := [each for each in alike if each.link.shared_port is not own.link.shared_port]:
        _check_not_theirs(found, own, elsewhere, other_machine)
    if not other_machine:
        _check_serial(found, own)


def _check_not_theirs(found: Found, own: Spindle, others: Sequence[Spindle], other_machine: bool) -> None:
    any_job = next(filter(None, (each.last_job for each in (own, *others))), None)
    status = found.status(any_job) if any_job else None  # a driver reads the mark only if it is given a job
    for other in others:
        proven = _holds_last_job(other, status)
        if proven and other.journal.record.current:
            raise _swapped(found, own, other, can_insist=False)
        likely = proven or (not _holds_last_job(own, status) and _looks_like(found, own, other))
        if likely and not other_machine:
            raise _swapped(found, own, other, can_insist=True)


def _holds_last_job(spindle: Spindle, status: Status | None) -> bool:
    job: Job | None = spindle.last_job
    return bool(job and status and holds_job(job, spindle.journal.progress.marked, status))


def _looks_like(found: Found, own: Spindle, other: Spindle) -> bool:
    """Whether the machine has the other station's serial number or, if that tells nothing, is on the other's cable."""
    ours, serial = own.journal.record.connection, printable(found.identity.serial)
    theirs = [each for each in other.journal.record.own_connections if each.serial == serial]
    # Two boards can have been given one number, as simulators of one seed are.
    held_by_other = other.link.up and other.link.identity and other.link.identity.serial == serial
    twins = held_by_other or any(each.serial == serial for each in own.journal.record.own_connections)
    if serial and not twins:
        return bool(theirs)
    # A name that leads to no USB socket is given out anew when its program is started again.
    telling = found.place.startswith("USB") or bool(other.journal.record.current)
    moved = (not ours or ours.place != found.place) and other.journal.station not in own.swapped_with
    return telling and moved and any(each.place == found.place for each in theirs)


def _check_serial(found: Found, own: Spindle) -> None:
    record, serial = own.journal.record, printable(found.identity.serial)
    if record.current and record.connection and record.connection.serial not in ("", serial):
        raise MachineError(
            _(
                "The machine on {port} has the serial number {found}, and this specimen is in {serial}.",
                port=found.port,
                found=serial or "?",
                serial=record.connection.serial,
            ),
            Hint(_("Check the port. If the specimen was moved to that machine, say so."), Setting("other_machine")),
        )


def _swapped(found: Found, own: Spindle, other: Spindle, can_insist: bool) -> SwappedError:
    ours, theirs = own.name, other.name
    whose: Message = _("The machine on {port} belongs to station {name}.", port=found.port, name=theirs)
    if specimen := other.journal.record.current:
        whose = _(
            "The machine on {port} belongs to station {name}, and holds {specimen}.",
            port=found.port,
            name=theirs,
            specimen=specimen.mounting.name,
        )
    swap = Setting("port", f"{theirs}={found.port}"), Setting("port", f"{ours}={other.link.port}")
    hints = [Hint(_("Swap the ports back."), *swap)]
    if can_insist:
        hints.append(
            Hint(_("If the machines or their cables were really exchanged, say so."), Setting("other_machine"))
        )
    error = SwappedError(sentences(whose, _("The ports may have swapped their names.")), *hints)
    error.owner = other.journal.station
    return error


def _mixed(port: str, identity: Identity) -> MachineError:
    if identity.simulated:
        return MachineError(
            _("The device on {port} is a simulator, and this campaign holds real data.", port=port),
            Hint(_("Check the port, or create a campaign as a dry run."), Setting("dry_run")),
        )
    return MachineError(
        _(
            "The device on {port} ({model}) does not say that it is a simulator, and this campaign is simulated.",
            port=port,
            model=printable(identity.model),
        ),
        Hint(_("Create a real campaign with that machine's own profile.")),
    )
