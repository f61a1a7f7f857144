"""Refusals. Each message names the argument, its value and the remedy."""


class QueueError(ValueError):
    """Base of everything that ``qcore`` refuses."""


class InvalidInputError(QueueError):
    """An argument makes no sense, such as a negative time or 2.5 servers."""


class OverloadedError(QueueError):
    """Work arrives at least as fast as it leaves, so there is no steady state."""


class NotAvailableError(QueueError):
    """The question is sound, but no method here answers it for this queue."""


class TooLargeError(NotAvailableError):
    """A method exists, but the problem is past its stated limit."""
