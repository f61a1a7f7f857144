"""What each page holds: its controls, views, presets, prompts and formulas."""
