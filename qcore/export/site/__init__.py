"""The lessons as a static site, which needs no server."""
