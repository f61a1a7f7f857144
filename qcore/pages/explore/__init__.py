"""A figure of your own: any measure of any queue against its parameters."""
