"""Published approximations to the mean wait, in one registry."""
