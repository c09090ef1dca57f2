"""Tests for a driver's author: the contract to inherit, and the replay of a log. See docs/how-to/write-a-driver.md."""

from labstair.testing._contract import DriverContract
from labstair.testing._replay import ReplayedCall, replay

__all__ = ["DriverContract", "ReplayedCall", "replay"]
