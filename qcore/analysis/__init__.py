"""Questions to any model, each answered by the method that suits it."""
