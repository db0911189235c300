"""From a grid to a checked model, and from a model with inputs to a stochastic process."""
