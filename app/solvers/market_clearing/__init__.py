"""Uniform-price, high-low and second-price auctions."""
