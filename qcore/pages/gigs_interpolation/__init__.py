"""Two-moment approximations for GI/G/s."""
