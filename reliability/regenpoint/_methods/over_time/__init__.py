"""Measures at a time and up to a time. `curves` is the way in.

Markov chains go to `markov`, which picks among `jumps`, `squaring` and `krylov`. Models with general
times go to `renewal`, which inverts the Laplace transform of the Markov renewal equation.
"""
