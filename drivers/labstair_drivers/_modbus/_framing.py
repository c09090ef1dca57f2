"""Modbus RTU and ASCII frames.

The Python Modbus libraries own the port, take an adapter's echo for a device's reply, and cannot be interrupted for a
stop, so the framing is done here.
"""

import re
from collections.abc import Callable, Iterator
from typing import Literal

Framing = Literal["rtu", "ascii"]
# Given the bytes from a frame's first on, its length without the checksum; None if it cannot be a wanted frame.
Measure = Callable[[bytes], int | None]
_ASCII = re.compile(rb":((?:[0-9A-F]{2}){3,})\r\n")


def _crc_of_byte(byte: int) -> int:
    for _ in range(8):
        byte = byte >> 1 ^ (0xA001 if byte & 1 else 0)
    return byte


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def _crc(message: bytes) -> bytes:
    crc = 0xFFFF
    for byte in message:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return crc.to_bytes(2, "little")


def frame(message: bytes, framing: Framing) -> bytes:
    """The bytes to send for a message, which is the unit, the function and its data."""
    if framing == "rtu":
        return message + _crc(message)
    return b":" + (message + bytes([-sum(message) & 0xFF])).hex().upper().encode() + b"\r\n"


def messages_in(received: bytes, framing: Framing, measure: Measure) -> Iterator[bytes]:
    """The undamaged messages among whatever else is there."""
    if framing == "ascii":
        for found in _ASCII.finditer(received.replace(b"\0", b"")):
            checked = bytes.fromhex(found[1].decode())
            if not sum(checked) & 0xFF and measure(checked[:-1]) == len(checked) - 1:
                yield checked[:-1]
        return
    for start in range(len(received) - 4):
        if length := measure(received[start : start + 7]):
            message = received[start : start + length]
            if received[start + length : start + length + 2] == _crc(message):
                yield message
