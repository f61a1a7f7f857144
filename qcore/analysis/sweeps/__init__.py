"""``sweep``: measures of a model over a grid of its parameters, by several methods."""
