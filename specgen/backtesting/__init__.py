"""Sets a design beside what really happened, from an incident history."""
