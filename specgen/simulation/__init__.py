"""A discrete-event simulation that shares the parsed spec with the engine, and none of its formulas."""
