"""Who goes first: scheduling, priorities, and which line to join."""
