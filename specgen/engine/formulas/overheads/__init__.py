"""Who waits after a failure, and for how long: failovers, failed failovers and restores."""
