"""Typical days, with probabilities, from a history."""
