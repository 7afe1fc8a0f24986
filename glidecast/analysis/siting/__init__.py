"""Where the station should go."""

from glidecast.analysis.siting.areas import with_areas
from glidecast.analysis.siting.candidates import Candidate
from glidecast.analysis.siting.result import SiteMap, SitingResult
from glidecast.analysis.siting.search import search_sites

__all__ = ["Candidate", "SiteMap", "SitingResult", "search_sites", "with_areas"]
