import pytest

from regenpoint._methods.simulation import estimate


@pytest.fixture
def little_work(monkeypatch):
    """A refusal comes only at the bound on work."""
    monkeypatch.setattr(estimate, "MAX_SIMULATED_EVENTS", 12_000_000)
