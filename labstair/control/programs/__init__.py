"""A test that its maker's own program runs: finding its files, reading them, and what they are evidence of."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
