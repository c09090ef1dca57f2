"""Run, record and analyse staircase fatigue tests. docs/reference/python.md describes these names."""

import lazy_loader

__version__ = "0.7.0"

# Each on first use, so that importing labstair does not import numpy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__ += ["__version__"]
