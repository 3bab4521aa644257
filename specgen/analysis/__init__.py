"""What builds on the engine: contributors, cut sets, improvements, risk and uncertainty."""
