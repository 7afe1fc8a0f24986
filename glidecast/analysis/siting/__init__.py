"""Where the station should go."""

from glidecast.analysis.siting.candidates import Candidate
from glidecast.analysis.siting.result import SiteMap, SitingResult
from glidecast.analysis.siting.search import search_in_steps, search_sites
from glidecast.runtime.old_paths import old_names

__all__ = ["Candidate", "SiteMap", "SitingResult", "search_in_steps", "search_sites"]

__getattr__ = old_names(__name__)
