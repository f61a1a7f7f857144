"""The page on networks of queues."""
