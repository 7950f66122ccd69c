"""A module for each model: specs that grow in one dimension (GROWTH), and the largest that must fit (LARGE)."""
