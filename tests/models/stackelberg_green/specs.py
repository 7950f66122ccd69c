"""Specs for the tests, and results as arrays."""

import numpy as np

from app.examples import example

TRADE = ("renewable_price", "conventional_price", "renewable", "conventional")


def shipped(name, **changes):
    return example("stackelberg-green", name) | changes


def customer(**changes):
    bounds = {"renewable": {"max": 4}, "conventional": {"max": 4}}
    return {"discomfort": 0.1, "guilt": 0.05, "neutral_demand": 2, **bounds} | changes


def market(*customers, **changes):
    prices = {"renewable_cost": 0.5, "conventional_cost": 0.3, "price_cap": 4}
    return {"slots": 1, **prices, "customers": list(customers) or [customer()]} | changes


def table(result, key):
    return np.array([outcome[key] for outcome in result["customers"]])
