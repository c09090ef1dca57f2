"""Whether a machine's count can be believed: against the count before it, the clock and the machine's frequency."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
