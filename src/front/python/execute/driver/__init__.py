"""Looks for two histories that disagree by running the checked module in CPython."""
