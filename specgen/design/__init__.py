"""Resolves an architecture, once, into what it really holds: every copy, its place, its role and its turn."""
