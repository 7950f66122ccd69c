"""A primal-dual interior-point method for this model alone, whose steps cost O(scenarios × slots)."""
