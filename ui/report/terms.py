"""The report's lists of abbreviations and references. Each holds only what the report's own text uses."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ui.report.blocks import Block, Grid, Text

ABBREVIATIONS = {
    "AAD": "Airborne accuracy designator",
    "AIP": "Aeronautical information publication",
    "AMD": "Airframe multipath designator",
    "APV": "Approach with vertical guidance",
    "ARAIM": "Advanced receiver autonomous integrity monitoring",
    "CFR": "Code of Federal Regulations of the United States",
    "CONUS": "The contiguous United States",
    "CRC": "Cyclic redundancy check",
    "CRS": "Coordinate reference system",
    "DMS": "Degrees, minutes and seconds",
    "EGM96": "Earth Gravitational Model 1996, which defines mean sea level",
    "EIRP": "Effective isotropic radiated power",
    "FAA": "Federal Aviation Administration",
    "FAS": "Final approach segment",
    "FASLAL": "Final approach segment lateral alert limit",
    "FASVAL": "Final approach segment vertical alert limit",
    "FPAP": "Flight path alignment point",
    "GAD": "Ground accuracy designator",
    "GAST": "GBAS approach service type",
    "GBAS": "Ground-based augmentation system",
    "GCID": "GBAS continuity and integrity designator",
    "GLS": "GBAS landing system",
    "GNSS": "Global navigation satellite system",
    "GPA": "Glide path angle",
    "GPS": "Global Positioning System",
    "H0": "The hypothesis that no reference receiver is faulty",
    "H1": "The hypothesis that one reference receiver is faulty",
    "HAL": "Horizontal alert limit",
    "HPL": "Horizontal protection level",
    "ICAO": "International Civil Aviation Organization",
    "ILS": "Instrument landing system",
    "LAL": "Lateral alert limit",
    "LPL": "Lateral protection level",
    "LPV": "Localizer performance with vertical guidance",
    "LTP": "Landing threshold point",
    "NAGU": "Notice advisory to Galileo users",
    "NANU": "Notice advisory to Navstar (GPS) users",
    "NM": "Nautical mile",
    "NOTAM": "Notice to airmen",
    "OAS": "Obstacle assessment surfaces",
    "OCA": "Obstacle clearance altitude",
    "OCH": "Obstacle clearance height",
    "RAIM": "Receiver autonomous integrity monitoring",
    "RNAV": "Area navigation",
    "RNP": "Required navigation performance",
    "RPDS": "Reference path data selector",
    "RSDS": "Reference station data selector",
    "RWY": "Runway",
    "SHA-256": "A checksum that identifies the contents of a file",
    "SRTM": "Shuttle Radar Topography Mission",
    "SSID": "Station slot identifier",
    "TCH": "Threshold crossing height",
    "URA": "User range accuracy",
    "URE": "User range error",
    "UTC": "Coordinated Universal Time",
    "UTM": "Universal Transverse Mercator",
    "VAL": "Vertical alert limit",
    "VDB": "VHF data broadcast",
    "VHF": "Very high frequency",
    "VOR": "VHF omnidirectional range",
    "VPL": "Vertical protection level",
    "WGS-84": "World Geodetic System 1984",
    "σ_vig": "Standard deviation of the vertical ionospheric gradient",
}
# Each work, by the words with which the text cites it.
REFERENCES = {
    "14 CFR 77.19": "United States Code of Federal Regulations, Title 14, section 77.19.",
    "Bang et al. (2017)": "Bang, Milner and Macabiau, “Integrity Risk Evaluation for GPS/GLONASS RAIM with Multiple "
    "Faults”, ITSNT 2017, Toulouse.",
    "Blanch et al. (2012)": "Blanch and others, on the baseline algorithm of ARAIM, ION GNSS 2012.",
    "ICAO Annex 10": "ICAO, Annex 10, Aeronautical Telecommunications, Volume I.",
    "ICAO Annex 14": "ICAO, Annex 14, Aerodromes.",
    "ICAO Doc 8168": "ICAO, Doc 8168, Aircraft Operations (PANS-OPS), Volume II, 5th edition.",
    "ICAO EUR Doc 015": "ICAO, EUR Doc 015, on building restricted areas.",
    "ITU-R P.526": "ITU-R, Recommendation P.526, Propagation by diffraction, §4.5.",
    "Lee et al. (2011)": "Lee, Seo, Park, Pullen and Enge (2011), on screening geometries against ionospheric threats.",
    "Sensors 23(19)": "Sensors 2023, 23(19), 8273, doi:10.3390/s23198273.",
    "Wang et al. (2014)": "Wang, Macabiau, Zhang and Escher, “Prediction and analysis of GBAS integrity monitoring "
    "availability at LinZhi airport”, GPS Solutions 18(1), 27–40, doi:10.1007/s10291-012-0306-4.",
}


def terms(text: str) -> Iterator[Block]:
    """Yield the abbreviations and the references that this text uses."""
    cited = [(citation, work) for citation, work in REFERENCES.items() if citation in text]
    words = set(re.findall(r"\w+(?:-\d{2,3}\b)?", " ".join([text, *(work for _, work in cited)])))
    words |= set(re.findall(r"\w+", " ".join(ABBREVIATIONS.get(word, word) for word in words)))
    yield Text("Abbreviations", "heading")
    used = [entry for entry in ABBREVIATIONS.items() if entry[0] in words]
    yield Grid([("Abbreviation", "Meaning"), *used], shares=(1, 5))
    if cited:
        yield Text("References", "heading")
        yield Grid([("Cited as", "Work"), *cited], shares=(1, 4))
