"""`wgl --version` and `--help`."""

import pytest
from typer.testing import CliRunner

import wgl
from wgl.cli import app


def test_the_version_is_printed():
    result = CliRunner().invoke(app, ["--version"])
    assert (result.exit_code, result.output) == (0, f"wgl {wgl.__version__}\n")


@pytest.mark.parametrize("command", [[], ["bench"], ["info"], ["conform"], ["check"]])
def test_a_flag_is_not_shown_as_taking_a_value(command):
    output = CliRunner().invoke(app, [*command, "--help"]).output
    assert "Show this" in output
    assert "<bool>" not in output
