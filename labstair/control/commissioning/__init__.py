"""The first day on a real rig: prove it on a dummy specimen, keep a record, and pack what is needed to get help."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
