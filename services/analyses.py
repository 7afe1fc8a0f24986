"""The analyses of Glidecast. Each is declared here once, and is known everywhere else by its entry or its id.

The tabs, the Analyse menu with its shortcuts, the commands, the report's chapters and the tab names that a lesson may
check all follow from this list. Modules are given by name so that each is imported only when it is first used, which
lets the window and the commands start quickly.
"""

from __future__ import annotations

from enum import Enum
from importlib import import_module
from typing import Any, NamedTuple


class Stage(Enum):
    """A stage of a project, with its title and what is done in it."""

    PREDICT = "Predict", "Predict the protection levels at a point or along an approach."
    ASSESS = "Assess", "Judge the whole airport, and compare alternatives."
    DESIGN = "Design", "Find a place for the station, and check its data broadcast and its site."
    OPERATE = "Operate", "Put the station on the air, inspect it, and look ahead at its days in service."
    EXPLORE = "Explore", "Look beyond this airport, and at flying with no ground station."

    def __init__(self, title: str, purpose: str) -> None:
        self.title, self.purpose = title, purpose


class Analysis(NamedTuple):
    id: str  # It never changes, because the option --with and the facts of lessons use it.
    title: str  # Of its tab, its menu entry and its section of the report.
    stage: Stage
    question: str  # The question that it answers, which is the tooltip of its tab.
    shortcut: str
    tab: str  # The module and the class in ui/tabs/.
    commands: tuple[tuple[str, str], ...] = ()  # Each command's name, with its module and function in ui/cli/.
    chapters: tuple[str, ...] = ()  # The module and the class of each, in ui/report/chapters/.
    is_optional_in_report: bool = False  # Whether the export dialog and the option --with offer its first chapter.
    former_titles: tuple[str, ...] = ()  # Lesson files that users have written may still name the tab so.


POINT = Analysis(
    id="point",
    title="Single point",
    stage=Stage.PREDICT,
    question="When is the service available at one place?",
    shortcut="Ctrl+1",
    tab="live.PointTab",
    commands=(("point", "predictions.point"), ("horizon", "predictions.horizon")),
    chapters=("predictions.PointsChapter",),
)
FLIGHT = Analysis(
    id="flight",
    title="Flight path",
    stage=Stage.PREDICT,
    question="Which flights along an approach have the service?",
    shortcut="Ctrl+2",
    tab="live.FlightTab",
    commands=(("approach", "predictions.approach"),),
    chapters=("predictions.ApproachesChapter",),
)
AIRPORT = Analysis(
    id="airport",
    title="Airport",
    stage=Stage.ASSESS,
    question="Does every approach meet the requirement, and what would help?",
    shortcut="Ctrl+3",
    tab="airport.AirportTab",
    commands=(("assess", "assessment.assess"),),
)
OBSTACLES = Analysis(
    id="obstacles",
    title="Obstacles",
    stage=Stage.ASSESS,
    question="Can the approach be flown, and how low do its obstacles allow?",
    shortcut="Ctrl+B",
    tab="obstacles.ObstaclesTab",
    commands=(("clearance", "clearance.clearance"),),
    chapters=("obstacles.ObstaclesChapter",),
)
SWEEP = Analysis(
    id="sweep",
    title="Compare",
    stage=Stage.ASSESS,
    question="How do the results change with a setting or a scenario?",
    shortcut="Ctrl+6",
    tab="sweep.SweepTab",
    commands=(("sweep", "sweep.sweep"), ("wang", "sweep.wang")),
    former_titles=("What matters",),
)
SITING = Analysis(
    id="siting",
    title="Siting",
    stage=Stage.DESIGN,
    question="Where should the ground station stand?",
    shortcut="Ctrl+4",
    tab="siting.SitingTab",
    commands=(("site", "siting.site"), ("sheet", "siting.show_sheet")),
    chapters=("siting.SitingChapter", "sheet.SheetChapter"),
    is_optional_in_report=True,
)
BROADCAST = Analysis(
    id="broadcast",
    title="Broadcast",
    stage=Stage.DESIGN,
    question="Does the VHF data broadcast reach every approach?",
    shortcut="Ctrl+5",
    tab="broadcast.BroadcastTab",
    commands=(("coverage", "coverage.coverage"),),
    chapters=("broadcast.BroadcastChapter",),
)
SURVEY = Analysis(
    id="survey",
    title="Survey",
    stage=Stage.DESIGN,
    question="What did a receiver measure on a candidate site?",
    shortcut="Ctrl+U",
    tab="survey.SurveyTab",
    commands=(("survey", "recordings.survey"), ("replay", "recordings.replay")),
    chapters=("survey.SurveyChapter",),
    is_optional_in_report=True,
)
CONFIGURATION = Analysis(
    id="configuration",
    title="Configuration",
    stage=Stage.OPERATE,
    question="Which frequency, channels and messages will the station have?",
    shortcut="Ctrl+K",
    tab="configuration.ConfigurationTab",
    commands=(("configure", "commissioning.configure"),),
    chapters=("commissioning.ConfigurationChapter",),
    is_optional_in_report=True,
)
INSPECTION = Analysis(
    id="inspection",
    title="Inspection",
    stage=Stage.OPERATE,
    question="Does the station on the air do what was planned?",
    shortcut="Ctrl+J",
    tab="inspection.InspectionTab",
    commands=(("verify", "commissioning.verify"),),
    chapters=("commissioning.InspectionChapter",),
)
FORECAST = Analysis(
    id="forecast",
    title="Forecast",
    stage=Stage.OPERATE,
    question="When will each approach be unavailable in the coming days?",
    shortcut="Ctrl+7",
    tab="forecast.ForecastTab",
    commands=(("forecast", "forecast.forecast"),),
    chapters=("forecast.ForecastChapter",),
    is_optional_in_report=True,
)
WORLD = Analysis(
    id="world",
    title="World",
    stage=Stage.EXPLORE,
    question="How do the results vary over the world, under an open sky?",
    shortcut="Ctrl+8",
    tab="world.WorldTab",
)
RAIM = Analysis(
    id="raim",
    title="RAIM",
    stage=Stage.EXPLORE,
    question="What can an aircraft do with no ground station?",
    shortcut="Ctrl+9",
    tab="raim.RaimTab",
    commands=(("raim", "raim.raim"),),
    chapters=("raim.RaimChapter",),
    is_optional_in_report=True,
)

# In the order of the tabs.
ANALYSES = (
    POINT,
    FLIGHT,
    AIRPORT,
    OBSTACLES,
    SWEEP,
    SITING,
    BROADCAST,
    SURVEY,
    CONFIGURATION,
    INSPECTION,
    FORECAST,
    WORLD,
    RAIM,
)
OPTIONAL_IN_REPORT = tuple(analysis for analysis in ANALYSES if analysis.is_optional_in_report)


def load_declared(package: str, dotted_name: str) -> Any:
    """Import and return a class or a function that an analysis names, such as "live.PointTab" in "ui.tabs"."""
    module, _, name = dotted_name.rpartition(".")
    return getattr(import_module(f"{package}.{module}"), name)
