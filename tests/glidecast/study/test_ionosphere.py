import pytest

import glidecast
from glidecast.analysis.sweeps.ready import ready_axes
from glidecast.study.tables.ionosphere import proposed_threat

PROPOSALS = {
    "germany": "EDDF EDDM EDDH EDDB EDDW EDNY EDXW ELLX LFSB LOWS",
    "conus": "LOWI LOWW LIMC LFPG EHAM EPWA EKCH KEWR YSSY",
    "asia_pacific": "WSSS VHHH VABB ZUNZ NFFN NTAA PHNL",
    "brazil": "SBGL SPJC DNMM HKJK OMDB",
    "korea": "RKSI",
}


@pytest.mark.parametrize(("threat", "codes"), PROPOSALS.items())
def test_each_threat_is_proposed_in_its_own_region(threat, codes):
    runways = {code: glidecast.find_airport(code).runways[0] for code in codes.split()}
    proposed = {code: proposed_threat(runway.lat_deg, runway.lon_deg) for code, runway in runways.items()}
    assert proposed == dict.fromkeys(runways, threat)


@pytest.mark.parametrize(("threat", "gradient_mm_km"), [("germany", 140), ("asia_pacific", 600)])
def test_a_regional_threat_can_be_set_and_is_swept(threat, gradient_mm_km):
    study = glidecast.with_settings(glidecast.Study(), {"ionosphere.threat": threat})
    assert {gradient for _, gradient in study.ionosphere.gradients} == {gradient_mm_km}
    assert threat in [choice.label for choice in ready_axes(study, "distance")[0].choices]
