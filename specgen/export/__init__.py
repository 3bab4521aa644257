"""Architectures in the formats of other tools."""
