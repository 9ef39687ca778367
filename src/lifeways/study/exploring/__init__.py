"""Asking a study what a change would do, and getting the answer at once."""
