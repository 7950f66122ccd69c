"""A sweep's report: what was collected, against what was varied."""
