import pytest

from qrdeblur.reader import agenda, search, steps
from qrdeblur.reader.clip import effort


def stop_clock(monkeypatch):
    for module in (agenda, search, steps, effort):
        monkeypatch.setattr(module, "monotonic", lambda: 0.0)


@pytest.fixture
def stopped_clock(monkeypatch):
    """The default budget's work, but never its deadline, so that a slow machine gives the same answers."""
    stop_clock(monkeypatch)
