"""Spec to Evaluation. Mathematics only: no files and no formatting of results."""
