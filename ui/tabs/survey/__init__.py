"""The Survey tab: what real receivers say of a site, and of the protection levels."""

from ui.tabs.survey.tab import SurveyTab

__all__ = ["SurveyTab"]
