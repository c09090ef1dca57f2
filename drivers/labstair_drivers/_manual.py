from labstair.machine import Identity, Job, Profile, State, Status


class ManualDriver:
    """The driver of a machine with no port. It sends nothing: labstair says what to set, and a person reports back."""

    def __init__(self, profile: Profile, port: str) -> None:
        self._profile = profile

    def connect(self) -> Identity:
        return Identity(model=self._profile.name, manual=True, simulated=self._profile.simulated)

    def status(self, job: Job | None) -> Status:
        return Status(state=State.IDLE)

    def prepare(self, job: Job) -> None:
        """The operator sets the machine."""

    def start(self, job: Job) -> None:
        """The operator starts it."""

    def stop(self) -> None:
        """The operator stops it."""

    def close(self) -> None:
        """Do nothing, since no line is held."""
