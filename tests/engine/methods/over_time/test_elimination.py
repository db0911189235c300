"""Several sparse systems factored at once."""

import numpy as np

from regenpoint._methods.over_time.elimination import Factors


def ring_with_chords(size, generator):
    states = np.arange(size)
    return np.tile(states, 2), np.concatenate([(states + 1) % size, generator.integers(size, size=size)])


def test_complex_systems_agree_with_lapack():
    generator, size = np.random.default_rng(1), 150
    source, target = ring_with_chords(size, generator)
    flows = generator.random((3, len(source))) + 0.1j * generator.random((3, len(source)))
    leaks, right = generator.random((2, 3, size))
    flows[0, ::3] = 0
    found = Factors(source, target, flows, leaks).solve(right.ravel()).reshape(3, size)
    for system in range(3):
        matrix = np.diag(leaks[system]).astype(complex)
        np.add.at(matrix, (source, source), flows[system])
        np.subtract.at(matrix, (source, target), flows[system])
        np.testing.assert_allclose(found[system], np.linalg.solve(matrix.T, right[system]), rtol=1e-11)


def test_all_that_enters_leaks_out_however_small_the_leak():
    generator, size = np.random.default_rng(2), 300
    source, target = ring_with_chords(size, generator)
    leaks = 1e-25 * generator.random((1, size))
    found = Factors(source, target, generator.random((1, len(source))), leaks).solve(np.eye(size)[0])
    np.testing.assert_allclose(found @ leaks[0], 1, rtol=1e-13)
