import contextlib
from collections.abc import Iterator
from dataclasses import replace

from labstair.base import Clock, VirtualClock
from labstair.machine import Driver, Identity, Job, Material, Profile, Simulation, Status, Truth
from labstair.machine.host import Cable, Wire, make_device, make_driver, served

# Every specimen of it survives 250 MPa, and breaks at 400 MPa after some tens of thousands of cycles.
_MATERIAL = Material(name="contract", strength=300, scatter=1, knee=60_000, slope=3, life_scatter=0.02)
_JOB = Job(
    token="00000001", specimen=1, done=0, preset=50_000, runout=50_000, stress=250, amplitude=2000, mean=0, frequency=20
)
_SPEED = 500


class Bench:
    def __init__(self, profile: Profile, clock: Clock) -> None:
        self.truths: list[Truth] = []
        simulation = Simulation(
            material=_MATERIAL, seed=1, speed=_SPEED, on_truth=self.truths.append, clock=clock.monotonic
        )
        self.cable = Cable(make_device(profile, simulation))
        self.profile = profile
        self.clock = clock
        self.job = _JOB
        self.driver: Driver
        self.identity: Identity

    def connect(self, port: str) -> None:
        self.port, self.driver = port, make_driver(self.profile, port)
        self.identity = self.driver.connect()

    def reconnect(self) -> None:
        """Connect afresh, as a labstair that has been restarted would."""
        self.driver.close()
        self.connect(self.port)

    def run(self, *, preset: int = _JOB.preset, stress: float = _JOB.stress, done: int = 0) -> None:
        token = f"{int(self.job.token) + 1:08}"
        specimen = self.job.specimen + (not done)
        self.job = replace(
            _JOB, token=token, specimen=specimen, done=done, preset=preset, runout=done + preset, stress=stress
        )
        self.driver.prepare(self.job)
        self.driver.start(self.job)

    def status_after(self, seconds: float) -> Status:
        self.clock.sleep(seconds)
        return self.driver.status(self.job)

    def at_rest(self) -> Status:
        for _ in range(200):
            if not (status := self.status_after(0.2)).state.moving:
                return status
        raise AssertionError("the machine never came to rest")


@contextlib.contextmanager
def connected(profile: Profile, real_port: bool) -> Iterator[Bench]:
    bench = Bench(profile, Clock() if real_port else VirtualClock())
    wire = Wire(bench.cable, bench.clock)
    with served(bench.cable) if real_port else contextlib.nullcontext(wire.name) as port:
        bench.connect(port)
        try:
            yield bench
        finally:
            bench.driver.close()
