"""The route that serves figures while a slider is dragged."""
