import pytest

from gui import messages, theme
from gui.window import MainWindow
from tests.gui.driver import Driver


@pytest.fixture
def app(qtbot, tmp_path, monkeypatch):
    """The window at 1366 × 768 with nothing open, its message boxes answered by the driver."""
    monkeypatch.setenv("OFFAXIS_HOME", str(tmp_path / "home"))
    window = MainWindow()
    driver = Driver(window)
    monkeypatch.setattr(messages, "ask", driver.ask)
    monkeypatch.setattr(window.failures, "report", driver.failures.append)
    window.resize(1366, 768)
    window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield driver
    driver.answers[:] = ["Discard"]
    window.close()
    window.worker.stop(patience_s=60)
    window.deleteLater()
    theme.set_appearance("system")
    assert not driver.failures
