"""Queues with a capacity, a population, patience or infinitely many servers."""
