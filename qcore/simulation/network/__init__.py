"""The simulator of networks."""
