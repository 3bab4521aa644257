"""Finds the figures of a design, by formulas or by sampling."""
