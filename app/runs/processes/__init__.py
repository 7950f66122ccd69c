"""Warm processes: a `warm_process` seen from its node, its `child` side, and the `line` between.

Workers run the job in `solving`. The `helper_pool` does the heavy part of a request.
"""
