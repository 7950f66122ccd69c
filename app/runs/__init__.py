"""The life of a run: admit, queue, solve in a worker, end, and tell whoever waits."""
