"""What happens in a laboratory round a campaign: borrowed rigs, swapped ports, dead sensors and meddled files."""

import contextlib
from dataclasses import replace

from labstair.machine import Job, LinkError, MachineError
from labstair.machine.host import Wire, make_driver

_ANOTHER = 10_000  # is added to the number of a specimen that is not the campaign's


class Uncounted:
    """While it is `on`, the specimen is cycled and the count stands still."""

    def __init__(self, rig):
        self.on, self.missed, cycle = False, 0, rig._cycle

        def cycled(specimen, seconds):
            count, preset = rig.count, rig.preset
            rig.preset = float("inf") if self.on else preset
            cycle(specimen, seconds)
            rig.preset = preset
            if self.on:
                self.missed, rig.count = self.missed + rig.count - count, count

        rig._cycle = cycled


class Socket:
    """The far end of a cable, which can lead to another machine, or to one whose counter is off."""

    def __init__(self, device):
        self.device = self.own = device
        self.deaf_to = []  # for each counter without power, which requests are its own
        self.plug_in_at = self.swap_back_at = 0

    def exchange(self, received):
        off = any(is_its_own(received) for is_its_own in self.deaf_to)
        return self.device.exchange(b"" if off else received) * (not off)


class Stranger:
    """A device of another make, which answers everything with an error of its own and may take a stop for a run."""

    _STOPS = (b"\x06\x20\x00", b"062000", b"VF0", b"C200,", b" STOP")

    def __init__(self, profile):
        self._stops = (profile.options["stop"].encode(),) if "stop" in profile.options else self._STOPS
        self._prints_unasked = "stop" in profile.options and not profile.options.get("poll")
        self.was_sent_a_stop = False

    def exchange(self, received):
        self.was_sent_a_stop |= any(stop in received for stop in self._stops)
        return b"\x01\x03\x80\x01\x00\x04\x3c\x09" * bool(received or self._prints_unasked)


def start_another(device, bench, chance):
    """Another campaign's specimen, with the same preset as this one's."""
    record, wire = bench.record, Wire(device, bench.clock)
    job = bench.engine.journal.job or Job(
        token="", specimen=1, done=0, preset=record.runout, runout=0, stress=0, amplitude=2000, mean=0, frequency=20
    )
    job = replace(job, token=f"{chance.getrandbits(32):08X}", specimen=_ANOTHER + chance.randrange(1000), done=0)
    job = replace(job, runout=job.preset, stress=chance.choice([250, 300, 330]), frequency=record.terms.plan.frequency)
    with (
        contextlib.closing(make_driver(record.spindle_profile, wire.name)) as driver,
        contextlib.suppress(LinkError, MachineError),
    ):
        driver.connect()
        driver.stop()
        bench.clock.sleep(10)  # to change the specimen
        driver.prepare(job)
        driver.start(job)


def meddle(path, old, chance):
    """As a synchronising program or a tidy colleague would. Windows refuses some of it while the file is open."""
    with contextlib.suppress(PermissionError):
        match chance.choice(["old copy", "old copy", "replaced", "renamed", "deleted", "cut short", "scrambled"]):
            case "old copy":
                path.write_bytes(old)
            case "replaced":
                path.with_suffix(".tmp").write_bytes(old)
                path.with_suffix(".tmp").replace(path)
            case "renamed":
                path.replace(path.with_suffix(".conflict"))
            case "deleted":
                path.unlink()
            case "cut short":
                path.write_bytes(path.read_bytes()[: chance.randrange(20_000)])
            case "scrambled":
                with path.open("r+b") as file:
                    file.seek(chance.randrange(path.stat().st_size))
                    file.write(chance.randbytes(2000))
