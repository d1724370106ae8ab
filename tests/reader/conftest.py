import pytest

from qrdeblur.reader.batch import steps
from qrdeblur.reader.clip import effort
from qrdeblur.reader.search import agenda, still


def stop_clock(monkeypatch):
    for module in (agenda, still, steps, effort):
        monkeypatch.setattr(module, "monotonic", lambda: 0.0)


@pytest.fixture
def stopped_clock(monkeypatch):
    """The default budget's work, but never its deadline, so that a slow machine gives the same answers."""
    stop_clock(monkeypatch)
