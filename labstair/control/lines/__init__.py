"""From a station to its machine: which port it is on, and its driver's calls there."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
