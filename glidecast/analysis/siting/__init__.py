"""Where the station should go."""

from glidecast.analysis.siting.areas import read_areas
from glidecast.analysis.siting.candidates import Candidate
from glidecast.analysis.siting.result import SiteMap, SitingResult
from glidecast.analysis.siting.search import search_in_steps, search_sites

__all__ = ["Candidate", "SiteMap", "SitingResult", "read_areas", "search_in_steps", "search_sites"]
