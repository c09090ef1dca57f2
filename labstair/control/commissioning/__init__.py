"""The first day on a real rig: prove its count, its stop and its switches on a dummy specimen, and keep a record."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
