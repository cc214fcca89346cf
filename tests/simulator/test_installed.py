"""One wheel carries it all: the demo runs far from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from jackguard.hil.benches.micropython.process import find_interpreter

ROOT = Path(__file__).parents[2]
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")

pytestmark = pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs a git checkout"
)


def run(*words, cwd):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("GIT_", "PYTHONPATH"))}
    done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def repository_of_the_working_tree(folder):
    for name in run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    run("git", "init", cwd=folder)
    run("git", "add", ".", cwd=folder)
    settings = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    run("git", *settings, "commit", "--no-verify", "-m", "Copy", cwd=folder)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_when_installed(tmp_path, source):
    repository = repository_of_the_working_tree(tmp_path / "repository")
    requirement = f"git+{repository.as_uri()}"
    if source == "wheel":
        run(*PIP, "wheel", "--no-deps", repository, cwd=tmp_path)
        (requirement,) = tmp_path.glob("jackguard-*.whl")
    environment = tmp_path / "venv"
    venv.create(environment, symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    run(*PIP, "--python", environment, "install", "--no-deps", requirement, cwd=tmp_path)
    repository.rename(tmp_path / "gone")

    # The dependencies are borrowed. The editable jackguard is not: it needs a .pth of its own.
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    if interpreter := find_interpreter():
        shutil.copy(interpreter, paths["scripts"])
    where = "import jackguard.hil as hil; print(hil.__file__)"
    assert paths["purelib"] in run(Path(paths["scripts"], "python"), "-c", where, cwd=tmp_path)

    command = Path(paths["scripts"], "jackguard")
    if source == "git":  # pip builds the same wheel, so a short use is enough
        assert "NSE25-SN" in run(command, "catalogue", "show", "NSE25-SN", cwd=tmp_path)
        return
    told = " ".join(run(command, "demo", cwd=tmp_path).split())
    assert ("runs in MicroPython" if interpreter else "lockstep bench") in told
    assert all(title in told for title in ("1. Duty", "2. Temp", "3. End stop", "4. Nut wear"))
