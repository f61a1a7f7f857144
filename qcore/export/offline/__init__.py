"""A view that works with no server: its figures, computed ahead over a grid of slider values."""
