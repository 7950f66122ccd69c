"""A package for each model: arrays in, a certified answer out."""
