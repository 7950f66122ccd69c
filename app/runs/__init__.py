"""The life of a run: admit, queue, solve in a worker, end, and tell whoever waits.

`node` starts and stops the whole. `intake` checks and stores what is sent, `queue` takes each run to its end,
and `processes` holds the warm processes that do the work of both.
"""
