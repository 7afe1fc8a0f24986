"""The chapter on the VHF data broadcast."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import glidecast
from glidecast.runtime.doubts import Doubt
from glidecast.runtime.work import Monitor, Part
from services.analyses import BROADCAST
from ui.map.broadcast_layer import FieldKey, FieldLayer
from ui.map.view import STUDY_Z
from ui.plots.broadcast import FieldChart, SectionChart
from ui.report import figures
from ui.report.blocks import WIDTH_PX, Block, Figure, Grid, Text
from ui.report.chapter import Chapter, Request
from ui.wording import coverage as words

_SECTION_PX = 260
_METHODS = (
    "The verdict on an approach is for its path, and for its runway where the service type needs that. The volume is "
    "the wider airspace around it, out to 37 km. Within 8 km of an antenna and under 100 m above the ground, the field "
    "is from the parabolic equation, unless the ground on the way is steeper than 15°. Elsewhere it is from the quick "
    "method, which takes the larger of the losses by diffraction (ITU-R P.526) and by reflection."
)


class BroadcastChapter(Chapter):
    order = 50

    def __init__(self, request: Request, monitor: Monitor) -> None:
        study, quiet = request.study, Part(monitor, "", 0, 0)
        result = request.results.get(BROADCAST) or glidecast.coverage(study, monitor=quiet)
        self.result: glidecast.CoverageResult = result
        self._field_map = glidecast.coverage_map(study, monitor=quiet)
        self._base = figures.base_of(study, self._field_map.lattice.box, 1.0, quiet)

    @staticmethod
    def applies(request: Request) -> bool:
        return bool(request.study.broadcasts and request.study.approaches)

    def summary(self) -> str:
        return f"{words.headline(self.result)}."

    def warnings(self) -> Sequence[tuple[str, Doubt]]:
        return [("Broadcast", warning) for warning in self.result.warnings]

    def blocks(self) -> Iterator[Block]:
        result = self.result
        yield Text("The data broadcast", "heading")
        antennas = "; ".join(
            f"{antenna.name}, {antenna.above_ground_m:g} m high, {antenna.eirp_w:g} W at {antenna.frequency_mhz:g} MHz"
            for antenna in result.study.broadcasts
        )
        yield Text(f"{words.headline(result)}. It is transmitted from {antennas}.")
        failed = [number for number, approach in enumerate(result.approaches, 1) if not approach.covered]
        yield Grid(
            [words.APPROACH_COLUMNS, *map(words.approach_row, result.approaches)],
            failed=failed,
            caption="The predicted coverage of each approach",
        )
        yield Text(_METHODS, "note")
        yield self._map()
        for approach in result.approaches:
            yield Text(f"The broadcast on approach {approach.name}", "subheading")
            chart, section = FieldChart(), SectionChart()
            chart.show_coverage(approach, approach.dips[0])
            section.show_dip(approach, approach.dips[0])
            widgets = figures.sized(chart, 200, WIDTH_PX - _SECTION_PX), figures.sized(section, 200, _SECTION_PX)
            yield Figure(
                widgets,
                f"The left chart shows the field strength along {approach.name} and its runway. The right chart "
                "shows the terrain between the antenna and the place with the weakest signal.",
            )
            failed = [number for number, dip in enumerate(approach.dips, 1) if dip.fails]
            yield Grid(
                [(f"Weakest places on {approach.name}", *words.DIP_COLUMNS[1:]), *map(words.dip_row, approach.dips)],
                failed=failed,
                caption=f"The places on approach {approach.name} with the weakest signal",
            )
            if approach.gaps:
                yield Text(words.GAPS_EXPLAINED)
                yield Grid(
                    [words.GAP_COLUMNS, *words.gap_rows(approach)],
                    caption=f"Gaps in the coverage volume of {approach.name}",
                )
            if unchecked := words.unchecked_volume(approach):
                yield Text(unchecked, "warning")

    def _map(self) -> Figure:
        view, layer = figures.study_map(self.result.study, self._base), FieldLayer()
        layer.show_map(self._field_map)
        layer.visible, key = True, FieldKey(layer)
        key.edges = [dip.terrain[:2] for approach in self.result.approaches for dip in approach.dips if dip.terrain]
        key.show_gaps(self.result.approaches[0])
        view.add_layer(layer)
        view.add_layer(key, STUDY_Z + 1)
        caption = f"{self._field_map.title}. Red triangles mark the terrain that weakens the signal."
        if key.gaps:
            caption += " Dashed lines mark the gaps in that approach's coverage volume, as far as the map reaches."
        return Figure([view], caption)
