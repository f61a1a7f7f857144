"""The JavaScript, style sheets and pictures of the dashboard, its exports and its site."""
