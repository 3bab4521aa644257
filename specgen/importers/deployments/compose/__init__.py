"""Compose files and Swarm stacks."""
