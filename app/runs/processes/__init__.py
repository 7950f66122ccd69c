"""Warm processes: a `warm_process` seen from its node, and its `child` side.

Workers run the job in `solving`. The `helper_pool` does the heavy part of a request.
"""
