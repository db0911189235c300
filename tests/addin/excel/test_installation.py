"""install, uninstall and doctor, against a made-up Windows profile and a real venv."""

import dataclasses
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from types import SimpleNamespace

import pytest

from regenpoint import ModelError
from regenpoint_addin._excel import environment, xlam
from regenpoint_addin._excel.doctor import checks
from regenpoint_addin._excel.installation import install, uninstall


@pytest.fixture
def profile(monkeypatch, tmp_path, installed_python):
    """Windows as the add-in's code sees it. The result is where Excel will look for the add-in."""
    home = tmp_path / "Users" / "Zoë Müller & Co"
    prefix = home / "env"
    prefix.mkdir(parents=True)
    for bits in (32, 64):
        (prefix / f"xlwings{bits}-{metadata.version('xlwings')}.dll").touch()
    system = SimpleNamespace(platform="win32", executable=installed_python, prefix=prefix, base_prefix="C:")
    monkeypatch.setattr(environment, "sys", system)
    monkeypatch.setattr(metadata, "files", lambda _: None)
    monkeypatch.setattr(checks, "_round_trip", lambda _: [])  # It is made in tests/addin/windows.
    monkeypatch.setenv("APPDATA", str(home / "AppData" / "Roaming"))
    return home / "AppData" / "Roaming" / "Microsoft" / "Excel" / "XLSTART" / "regenpoint.xlam"


@pytest.fixture
def python_starts(monkeypatch):
    monkeypatch.setattr(subprocess, "run", lambda command, **_: subprocess.CompletedProcess(command, 0))


def faults():
    return [finding.message for finding in checks.diagnose() if not finding.ok]


def test_install_and_uninstall_can_be_repeated_and_leave_other_files(profile, installed_python):
    assert str(profile) in install()
    personal = profile.with_name("PERSONAL.XLSB")
    personal.touch()
    assert "up to date" in install()
    assert xlam.read_stamp(profile.read_bytes())["interpreter"] == installed_python
    assert faults() == []
    assert "Removed" in uninstall()
    assert "not installed" in uninstall()
    assert list(profile.parent.iterdir()) == [personal]


@pytest.mark.parametrize(("command", "operation"), [(install, "replace"), (uninstall, "unlink")])
def test_an_addin_that_excel_holds_open_is_left_as_it_is(profile, monkeypatch, command, operation):
    profile.parent.mkdir(parents=True)
    profile.write_bytes(b"older")
    unlocked = getattr(Path, operation)

    def locked(*paths, **options):
        if profile in paths:
            raise PermissionError(13, "Access is denied")
        return unlocked(*paths, **options)

    monkeypatch.setattr(Path, operation, locked)
    with pytest.raises(ModelError, match="Close Excel"):
        command()
    assert [path.read_bytes() for path in profile.parent.iterdir()] == [b"older"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"xlwings_version": "0.30.0"}, "built for xlwings 0.30.0"),
        ({"regenpoint_version": "0.0.1"}, "built for regenpoint 0.0.1"),
        ({"interpreter": r"C:\R&D\old\python.exe"}, r"C:\R&D\old\python.exe, which is gone"),
        ({"interpreter": sys.executable}, "is not this Python"),
        ({"interpreter": ""}, "another system"),
        ({"dll_folder": r"C:\old"}, "differs"),
    ],
)
def test_doctor_finds_an_addin_from_another_installation(profile, python_starts, monkeypatch, change, message):
    with monkeypatch.context() as formerly:
        other = dataclasses.replace(environment.this_environment(), **change)
        formerly.setattr(xlam, "this_environment", lambda: other)
        install()
    [fault] = faults()
    assert message in fault
    assert "regenpoint install" in fault
    install()
    assert faults() == []


def test_doctor_finds_a_missing_or_damaged_addin_and_a_missing_dll(profile, python_starts):
    assert "not installed" in faults()[0]
    install()
    profile.write_bytes(profile.read_bytes()[:5000])
    [dll] = environment.sys.prefix.glob("xlwings64*")
    dll.unlink()
    no_dll, damaged = faults()
    assert dll.name in no_dll
    assert "--force-reinstall" in no_dll
    assert "is damaged" in damaged


def test_doctor_names_the_package_that_python_lacks(profile):
    environment.sys.executable = sys._base_executable
    assert "No module named" in faults()[0]
    environment.sys.executable = str(profile.with_name("gone.exe"))
    assert "does not start" in faults()[0]


def test_dll_is_found_where_the_installer_recorded_it(profile, monkeypatch, tmp_path):
    """`pip install --user` puts it beside neither python.exe nor its parent."""
    name = f"xlwings64-{metadata.version('xlwings')}.dll"
    (tmp_path / name).touch()
    recorded = metadata.PackagePath(f"../../{name}")
    recorded.dist = metadata.PathDistribution(tmp_path / "Python311" / "site-packages" / "xlwings.dist-info")
    monkeypatch.setattr(metadata, "files", lambda _: [recorded])
    assert environment.this_environment().dll_folder == str(tmp_path)


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [
        ("executable", r"C:\Users\Łukasz\python.exe", "code page"),
        ("executable", r"C:\$(x)\python.exe", "plain path"),
        ("base_prefix", r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12", "Store"),
    ],
)
def test_a_python_that_excel_could_not_use_is_refused(profile, monkeypatch, attribute, value, message):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    setattr(environment.sys, attribute, value)
    with pytest.raises(ModelError, match=message):
        install()
    assert message in faults()[0]
    assert not profile.exists()


def test_packages_that_python_would_find_by_a_damaged_variable_are_refused(profile, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    monkeypatch.setattr("site.getusersitepackages", lambda: "/Users/Νίκος/site-packages")
    install()
    monkeypatch.setattr(environment, "__file__", "/Users/Νίκος/site-packages/regenpoint_addin/environment.py")
    with pytest.raises(ModelError, match="Νίκος.*code page"):
        install()


@pytest.mark.parametrize("platform", ["darwin", "linux"])
def test_elsewhere_install_says_what_works_instead(profile, platform):
    environment.sys.platform = platform
    with pytest.raises(ModelError, match=r"install --libreoffice.*regenpoint calc"):
        install()
    assert faults() == []
    assert not profile.exists()
