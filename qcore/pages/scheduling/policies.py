"""The policies' names. Their keys are those of links, of ``Queue.discipline`` and of styles."""

# Whom each serves, briefly enough for a legend.
NAMES = {
    "fifo": "FIFO (oldest)",
    "ps": "PS (all at once)",
    "plcfs": "PLCFS (newest)",
    "las": "LAS (least served)",
    "sjf": "SJF (shortest)",
    "psjf": "PSJF (interrupts)",
    "srpt": "SRPT (least left)",
}
IN_FULL = {
    "fifo": "FIFO: first in, first out",
    "ps": "PS: processor sharing",
    "plcfs": "PLCFS: newest first, preemptive",
    "las": "LAS: least attained service",
    "sjf": "SJF: shortest job first",
    "psjf": "PSJF: preemptive shortest first",
    "srpt": "SRPT: shortest remaining time",
}
