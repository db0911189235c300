import pytest

from tests.addin.excel.simulated_excel import vba_modules


@pytest.fixture(scope="session")
def wine(request):
    """Wine, with the checkout's wheel installed. Once these tests are asked for, a lack of Wine fails them."""
    if request.config.option.markexpr != "windows":
        pytest.skip("The Windows tests need Debian's wine64, and run only as: python -m pytest -m windows")
    from tests.addin.windows import wine  # It loads only on Linux.

    with wine.running():
        wine.install_regenpoint()
        yield wine


@pytest.fixture(scope="session")
def addin(wine):
    """The VBA of the add-in that `regenpoint install` writes."""
    wine.ADDIN.unlink(missing_ok=True)
    assert wine.run(wine.COMMAND, "install").stderr == ""
    return vba_modules(wine.ADDIN.read_bytes())


@pytest.fixture(scope="session")
def open_excel(addin):
    """Starts an Excel with the add-in, as a context manager."""
    from tests.addin.windows.excel_on_wine import excel_on_wine

    return lambda: excel_on_wine(addin)
