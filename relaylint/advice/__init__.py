"""Advice after the verdicts: searching for settings that pass, and proving them."""
