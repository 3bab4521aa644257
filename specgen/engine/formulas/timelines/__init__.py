"""The time since an event failed, cut into phases, so that all the effects of one failure happen together."""
