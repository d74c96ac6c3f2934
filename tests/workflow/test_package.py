"""The package installed away from the checkout, from a built wheel and from a git URL."""

import json
import stat
import sys
import zipfile

import pytest
from study_runner import ROOT, run, write_config

pytestmark = pytest.mark.package


def pip(python, *arguments):
    pins = ("--constraint", ROOT / "envs/requirements.txt")
    run([python, "-m", "pip", "--disable-pip-version-check", "install", *pins, *arguments], ROOT)


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built by way of the source distribution, which is so checked too."""
    folder = tmp_path_factory.mktemp("dist")
    run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder], ROOT)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def venv(tmp_path_factory, wheel):
    folder = tmp_path_factory.mktemp("install") / "an environment"
    run([sys.executable, "-m", "venv", folder], ROOT)
    pip(folder / "bin/python", "--no-compile", wheel)
    return folder


def check_select(venv, folder, **variables):
    (folder / "star.txt").write_text("hub a\nhub b\nhub c\nc d\n")
    command = [venv / "bin/imcb", "select", "star.txt", "--total", "1", "--report", "star.html"]
    output = run([*command, "--json"], folder, **variables)
    assert json.JSONDecoder().raw_decode(output[output.index("{") :])[0]["seeds"] == ["hub"]
    assert "hub" in (folder / "star.html").read_text(encoding="utf-8")


def test_the_wheel_holds_no_results_or_caches(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    assert "imcb/_workflow/profiles/slurm/config.yaml" in names
    assert [name for name in names if "__pycache__" in name or name.endswith("paper.html")] == []


def test_a_read_only_install_selects_and_reproduces(venv, tmp_path):
    (package,) = venv.glob("lib/*/site-packages/imcb")
    folders = [package, *(path for path in package.rglob("*") if path.is_dir())]
    # The superuser ignores permissions, but cannot make a folder where a file is.
    for folder in folders:
        (folder / "__pycache__").touch()
        folder.chmod(stat.S_IRUSR | stat.S_IXUSR)
    before, work = files_in(package), tmp_path / "my work"
    variables = {"XDG_CACHE_HOME": tmp_path / "cache", "IMCB_DATA_DIR": tmp_path / "nothing"}
    try:
        work.mkdir()
        check_select(venv, work, **variables)
        output = run([venv / "bin/imcb", "reproduce"], work, **variables)
    finally:
        after = files_in(package)
        for folder in folders:
            folder.chmod(stat.S_IRWXU)
            (folder / "__pycache__").unlink()
    assert after == before
    assert "ca-netscience.zip" in output
    assert output.splitlines()[-1] == "The report is reports/builtin.html"
    assert "not the paper" in (work / "reports/builtin.html").read_text(encoding="utf-8")


def test_an_install_from_a_git_url_selects_and_reproduces(venv, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    pip(venv / "bin/python", "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}")
    check_select(venv, tmp_path)
    write_config(tmp_path, algorithms=["degree"])
    output = run([venv / "bin/imcb", "reproduce", "--configfile", "study.yaml"], tmp_path)
    assert output.splitlines()[-1] == "The report is reports/tiny.html"
    assert (tmp_path / "reports/tiny.html").stat().st_size
