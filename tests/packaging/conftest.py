"""Proofs of what packaging/build made. They install it and add a user, so run them as root on a machine to spare."""

import os
import shutil
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

import pytest

from tests.support.commands import run_json
from tests.support.installs import ANSWERS, User, built, call, figures_of, write_projected_study, write_samples


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    study = write_projected_study(tmp_path_factory.mktemp("study"))
    write_samples(study.parent)
    return study


@pytest.fixture(scope="session")
def answers(study):
    """The checkout's, by command."""
    with chdir(study.parent):
        return {words: figures_of(run_json(*words.split())) for words in ANSWERS}


@pytest.fixture(scope="session")
def expected(study):
    """What the checkout predicts, which the other tests hold to outside truth."""
    summary = run_json("point", study)
    assert summary["satellites"]["mean"] < run_json("point", study, "--set", "terrain.files=[]")["satellites"]["mean"]
    return summary


@pytest.fixture(scope="module")
def user(study):
    """A new, ordinary user, who has the study in a folder of their own."""
    assert os.geteuid() == 0, "Run these as root"
    home, name = Path(tempfile.mkdtemp(prefix="glidecast-")), f"glidecast-proof-{os.getpid()}"
    call("useradd", "--no-create-home", "--home-dir", home, name)
    try:
        user = User(name, home)
        shutil.copytree(study.parent, user.folder)
        call("chown", "-R", f"{name}:", home)
        yield user
    finally:
        shutil.rmtree(home)
        call("userdel", name)


@pytest.fixture(scope="module")
def deb():
    """The installed command."""
    command = Path("/usr/bin/glidecast")
    assert os.environ.get("CI") or not command.exists(), "Glidecast is installed here, and this would remove it"
    try:
        call("apt-get", "install", "-y", "-qq", "--reinstall", "--no-install-recommends", built("*.deb"))
        yield command
    finally:
        subprocess.run(["dpkg", "--purge", "glidecast"], check=True, capture_output=True)
