"""Importance sampling, which finds the downtime of any design from short histories that are steered to fail.

Take all failures and maintenance steps in order of time. Each adds some downtime and some outages to what
those before it would have caused alone, and these additions sum to the whole. So the long-run downtime is the
rate of such events times the mean that one of them adds (Campbell's formula).

A history therefore holds one event at time 0, its trigger, and whatever earlier events can still have an
effect. `ways` lists how a trigger could do harm, as a `mixture`. `histories` draws one way for each history,
and forces it to happen. The usual rules play the history with its trigger and without. `sampler` weights the
differences so that the steering is undone, and `outage_table` reads the findings from them.
"""
