"""Findings put into words, which the terminal, the gate and the report share."""
