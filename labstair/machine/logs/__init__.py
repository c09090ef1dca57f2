"""The files that a machine maker's own program writes, read as they grow. Nothing here writes, or holds a file open."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
