"""The engines for one station whose service is never interrupted."""
