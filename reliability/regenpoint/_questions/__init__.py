"""Questions asked of a model: measures, derivatives, sweeps, roots and optima."""
