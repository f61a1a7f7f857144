"""The engine for scheduling policies and classes."""
