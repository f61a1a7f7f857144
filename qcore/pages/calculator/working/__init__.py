"""The formulas of a queue with its numbers put in, step by step."""
