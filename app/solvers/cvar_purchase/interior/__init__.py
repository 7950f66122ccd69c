"""A primal-dual interior-point method for this model alone, whose steps cost O(scenarios × slots).

docs/models/cvar-purchase-method.md derives it. Numbers in brackets are that page's equations.

    point     the program (1), and the start
    sources   the plan's variables
    rows      one inequality as a spring (2)
    cells     eliminates each cell's three variables (4) to (6)
    newton    eliminates the sources (7) and the tail (8), and takes a step (10)
    reduced   the dense system that is left (9)

A slack is energy and its multiplier a price, except in the tail, where they are money and a probability.
So a pull is currency/energy, a stiffness currency/energy², and a give or compliance the inverse of that.
"""
