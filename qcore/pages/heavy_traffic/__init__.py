"""The Halfin–Whitt limit and square-root staffing."""
