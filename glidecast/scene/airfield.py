"""The runways of a study on its ground, with their obstacle limitation surfaces."""

from __future__ import annotations

import numpy as np

from glidecast.scene.ground import Ground
from glidecast.study.runways import runways_of
from glidecast.study.schema import Study
from glidecast.study.surfaces import (
    Ceiling,
    LaidRunway,
    LimitationSurface,
    Standard,
    Surfaces,
    laid_runway,
    standard_of,
)

__all__ = ["Airfield", "Ceiling", "LaidRunway", "LimitationSurface", "Standard", "standard_of"]


class Airfield(Surfaces):
    """The obstacle limitation surfaces of a study, laid on its ground.

    These are the surfaces around each runway that nothing may rise above. A runway end with no height of its own takes
    it from the terrain.
    """

    def __init__(self, study: Study, ground: Ground) -> None:
        def level_m() -> float:
            """Return the airport's height above sea level in metres, for a runway with no terrain under it."""
            return ground.path(study.approaches[0]).threshold_height_m if study.approaches else ground.level_m

        pavements, self.warnings = runways_of(study)
        self.ground = ground
        runways = [
            laid_runway(pavement, ground.heights_at(*np.transpose([end[:2] for end in pavement.ends])), level_m)
            for pavement in pavements
        ]
        super().__init__(study, runways)
