"""The second opinion of `specgen simulate`, which sets random histories beside the engine's figures."""
