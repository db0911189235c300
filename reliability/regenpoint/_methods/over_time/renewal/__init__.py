"""Models with general times over time, by inverting the transform of the Markov renewal equation."""
