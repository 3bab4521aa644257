"""Scheduled maintenance: when each copy is out of service, and what that costs."""
