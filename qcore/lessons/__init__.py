"""The lesson kit: a page as data, with its controls and views."""
