"""What a machine's readings say of the load that a specimen got, in memory that does not grow with them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
