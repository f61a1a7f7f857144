"""Lectures: views and text in order, kept as one Markdown file."""
