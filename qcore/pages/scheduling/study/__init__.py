"""What the page computes."""
