"""Scheduling policies and priority classes."""
