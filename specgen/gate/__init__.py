"""Verdicts and their CI formats."""
