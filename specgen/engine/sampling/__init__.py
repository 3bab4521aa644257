"""The rules of the process played out in random histories, either plain or steered."""
