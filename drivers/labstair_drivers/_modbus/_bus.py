import struct
from collections.abc import Iterable

from labstair.base import Hint, _, sentences
from labstair.machine import MachineError
from labstair_drivers._modbus._framing import Framing, frame, messages_in
from labstair_drivers._modbus._map import READ_FUNCTION, Area, Register
from labstair_drivers._transport import Transport

_EXCEPTIONS = {
    1: _("It reports an unknown function."),
    2: _("It reports an unknown address."),
    3: _("It reports a value out of range."),
    4: _("It reports a device fault."),
}


class Bus:
    """A Modbus master."""

    def __init__(self, transport: Transport, framing: Framing) -> None:
        self._transport = transport
        self._framing = framing
        self._echoes = False

    def read(self, unit: int, points: Iterable[Register]) -> dict[Register, int]:
        """Neighbouring points come from one request, so that they belong to one moment."""
        blocks: list[list[Register]] = []
        for point in sorted(points, key=lambda point: (point.table, point.address)):
            last = blocks[-1][-1] if blocks else None
            if last and last.table == point.table and point.address <= last.address + last.words + 1:
                blocks[-1].append(point)
            else:
                blocks.append([point])
        values: dict[Register, int] = {}
        for block in blocks:
            first = block[0].address
            words = self.words(unit, block[0].table, first, max(each.address + each.words for each in block) - first)
            values |= {each: each.decoded(words[each.address - first :][: each.words]) for each in block}
        return values

    def words(self, unit: int, table: Area, address: int, count: int, tries: int = 3) -> list[int]:
        bits = table in ("coil", "discrete")
        size = (count + 7) // 8 if bits else 2 * count
        request = struct.pack(">BBHH", unit, READ_FUNCTION[table], address, count)
        data = self._ask(request, request[:2] + bytes([size]), 3 + size, tries=tries)[3:]
        return [data[n // 8] >> n % 8 & 1 for n in range(count)] if bits else list(struct.unpack(f">{count}H", data))

    def write(self, unit: int, point: Register, value: int, *, tries: int = 3, urgent: bool = False) -> None:
        words = point.encoded(value)
        if point.table == "coil":
            request = struct.pack(">BBHH", unit, 5, point.address, 0xFF00 if value else 0)
        elif point.words == 1:
            request = struct.pack(">BBHH", unit, 6, point.address, *words)
        else:
            request = struct.pack(">BBHHBHH", unit, 16, point.address, 2, 4, *words)
        self._ask(request, request[:6], 6, tries=tries, urgent=urgent)

    def _ask(self, request: bytes, head: bytes, length: int, *, tries: int, urgent: bool = False) -> bytes:
        sent, refusal = frame(request, self._framing), bytes([request[0], request[1] | 0x80])

        def measure(start: bytes) -> int | None:
            return length if start.startswith(head) else 3 if start.startswith(refusal) else None

        def find(received: bytes) -> bytes | None:
            # The reply to a single write is a copy of the request. Other requests show whether the adapter echoes.
            if request != head:
                self._echoes = sent in received
            if self._echoes:
                received = received.partition(sent)[2]
            return next(messages_in(received, self._framing, measure), None)

        reply = self._transport.ask(sent, find, tries=tries, urgent=urgent)
        if reply.startswith(refusal):
            refused = _(
                "Modbus unit {unit} refused function {function} at 0x{address}.",
                unit=request[0],
                function=request[1],
                address=request[2:4].hex().upper(),
            )
            why = _EXCEPTIONS.get(reply[2], _("It reports exception {code}.", code=reply[2]))
            raise MachineError(sentences(refused, why), Hint(_("Check the profile's register map against the device.")))
        return reply
