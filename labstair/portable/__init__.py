"""What the portable folder for Windows adds to labstair: its window, and plug-ins without pip."""

from labstair.portable._plugins import unpack_wheel

__all__ = ["unpack_wheel"]
