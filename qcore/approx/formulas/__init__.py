"""Formulas that people type: their parser, their values, their typesetting and their checks."""
