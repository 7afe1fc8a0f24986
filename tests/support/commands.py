"""Run the command line in this process."""

import contextlib
import io
import json
from types import SimpleNamespace

from main import main


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    return SimpleNamespace(status=status, out=out.getvalue(), err=err.getvalue())


def run_json(*arguments):
    """The command must succeed, with one object that has no NaN and a list of warnings."""
    done = run(*arguments, "--json")
    assert done.status == 0, done.err
    summary = json.loads(done.out, parse_constant=int)
    assert all(isinstance(warning, str) for warning in summary["warnings"])
    assert [one["sentence"] for one in summary["warning_details"]] == summary["warnings"]
    return summary
