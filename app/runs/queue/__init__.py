"""How a stored run reaches a worker and ends.

`lifecycle` makes every change of a run's state, and tells the queue through `dispatch`. The two queues,
`embedded` and `postgres`, feed the `worker_pool`, whose idle workers wait on the `bench`.
"""
