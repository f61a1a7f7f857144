"""``queuescope solve``: the measures of a queue, as a table or as JSON."""

from qcore.cli.solve.command import configure

__all__ = ["configure"]
