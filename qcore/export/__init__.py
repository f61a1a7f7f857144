"""Views as files that work without a server."""
