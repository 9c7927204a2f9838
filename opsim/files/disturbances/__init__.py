"""The disturbance file of a Monte Carlo study."""
