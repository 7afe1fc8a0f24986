import pytest

import glidecast
from tests.support.studies import reference_study

# As they are commonly quoted for 24 slots.
QUOTED = {
    "standard": (0.72, 0.17, 0.064, 0.026, 0.013, 0.0044, 0.0026),
    "ifor": (0.95, 0.03, 0.012, 0.0048, 0.0032),
    "recorded": (0.6457, 0.2957, 0.0568, 0.0018),
    "none": (1.0,),
}


@pytest.mark.parametrize("name", QUOTED)
def test_a_named_outage_model_has_the_quoted_probabilities(name):
    named, typed = (
        reference_study("linzhi-mask15-d", orbits__outages=outages) for outages in (name, list(QUOTED[name]))
    )
    assert named.orbits.outage_probabilities == QUOTED[name]
    assert len({glidecast.predict_point(study).long_term_availability for study in (named, typed)}) == 1
