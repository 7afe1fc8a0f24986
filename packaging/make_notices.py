"""Rebuild resources/notices.tar.xz: the notices of libraries, fonts and data that wheels carry without them.

They are the copyright files of Debian 12's packages of the same works. Run it there, after apt-get update:

python packaging/make_notices.py
"""

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

PACKAGES = {
    "libraries": {
        "Blosc": "libblosc1", "curl": "libcurl4", "GDAL": "libgdal32", "GEOS": "libgeos3.11.1", "giflib": "libgif7",
        "HDF5": "libhdf5-103-1", "ICU": "libicu72", "json-c": "libjson-c5", "LERC": "liblerc4", "libaec": "libaec0",
        "libdeflate": "libdeflate0", "libjpeg": "libjpeg62-turbo", "libpng": "libpng16-16", "libtiff": "libtiff6",
        "libwebp": "libwebp7", "netCDF": "libnetcdf19", "nghttp2": "libnghttp2-14", "OpenJPEG": "libopenjp2-7",
        "OpenSSL": "libssl3", "PCRE2": "libpcre2-8-0", "PROJ": "proj-data", "Qt": "libqt6core6",
        "Qt-SVG": "libqt6svg6", "Qt-Wayland": "libqt6waylandclient6", "SQLite": "libsqlite3-0", "xz": "liblzma5",
        "Zstandard": "libzstd1",
        # In the wheels for Windows only.
        "Expat": "libexpat1", "FreeXL": "libfreexl1", "GeoTIFF": "libgeotiff5", "libpq": "libpq5", "libxml2": "libxml2",
        "Minizip": "libminizip1", "Qhull": "libqhull-r8.0", "SpatiaLite": "libspatialite7", "zlib": "zlib1g",
    },
    "fonts": {"Material-Design-Icons": "fonts-materialdesignicons-webfont"},
    "data": {"EGM96": "proj-data", "GSHHS": "python-cartopy-data", "GPS-element-sets": "stellarium"},
}  # fmt: skip
COMMON = ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "LGPL-3")


def copyright_of(package):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["apt-get", "-qq", "download", package], check=True, cwd=folder)
        subprocess.run(["dpkg-deb", "--extract", *Path(folder).glob("*.deb"), folder], check=True)
        return Path(folder, "usr/share/doc", package, "copyright").read_bytes()


texts = {f"common/{name}.txt": Path("/usr/share/common-licenses", name).read_bytes() for name in COMMON}
for kind, works in PACKAGES.items():
    texts |= {f"{kind}/{work}.txt": copyright_of(package) for work, package in works.items()}
with tarfile.open(Path(__file__).parents[1] / "resources/notices.tar.xz", "w:xz") as archive:
    for name, text in texts.items():
        member = tarfile.TarInfo(name)
        member.size = len(text)
        archive.addfile(member, io.BytesIO(text))
