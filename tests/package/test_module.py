"""Without the compiled module, this is the one test of the package, and it skips."""

import pydoc

import pytest

import fdmstar
from conftest import HAS_MODULE, fdmstar as command


@pytest.mark.skipif(not HAS_MODULE, reason="this build has no Python module; see make python")
def test_the_package_has_the_commands_version_and_documents_every_name():
    assert command("--version").stdout.split()[1] == fdmstar.__version__
    for name in fdmstar.__all__:
        assert len(pydoc.getdoc(getattr(fdmstar, name))) > 30, name
