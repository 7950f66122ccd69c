"""A module for each model: specs that grow in one dimension (GROWTH), and those that must fit (LARGE)."""
