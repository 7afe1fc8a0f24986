"""The world example, thinned so that tests are quick."""

import glidecast
from tests.support import ROOT
from tests.support.studies import changed

EXAMPLE = ROOT / "resources" / "examples" / "critical-satellites.toml"


def world_study(**settings):
    """In keys, __ stands for a dot."""
    return changed(glidecast.load_study(EXAMPLE), **{"world__grid_deg": 30, "time__duration_s": 86400, **settings})
