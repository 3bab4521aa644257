"""Small helpers that know nothing of specs: files, processes, messages, limits and the forms of numbers."""
