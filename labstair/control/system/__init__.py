"""What the runner needs of the PC: that it stays awake, that its clock is right, and word of a shutdown."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
