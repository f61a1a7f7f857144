"""A visitor's own log."""
