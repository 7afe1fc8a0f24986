"""The logo on the report's cover."""

from __future__ import annotations

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImageReader

from glidecast.runtime.errors import InputError
from glidecast.runtime.text_files import read_bytes
from ui.report.blocks import Logo

_MAX_BYTES = 20_000_000
_FRAME = QSize(260, 90)
_SHARPNESS = 4


def read_logo(file: str) -> Logo:
    """Return the picture, fitted into its frame on the cover. Raises InputError if it cannot be read."""
    fix = "Choose a PNG, JPEG or SVG picture as the report's logo, or remove the logo"
    source = QBuffer()
    try:
        source.setData(QByteArray(read_bytes(file, _MAX_BYTES)))
    except InputError as error:
        raise InputError(error.problem, file=file, mend=fix, setting="report.logo") from error
    reader = QImageReader(source)
    reader.setAutoTransform(True)
    if reader.format().data() == b"svg":
        reader.setScaledSize(reader.size().scaled(_FRAME * _SHARPNESS, Qt.AspectRatioMode.KeepAspectRatio))
    if (image := reader.read()).isNull():
        raise InputError("The logo is not a picture that can be read", file=file, mend=fix, setting="report.logo")
    size = image.size().scaled(_FRAME, Qt.AspectRatioMode.KeepAspectRatio).expandedTo(QSize(1, 1))
    target = QBuffer()
    image = image.scaled(size * _SHARPNESS, mode=Qt.TransformationMode.SmoothTransformation)
    image.save(target, "PNG")  # type: ignore[call-overload]
    return Logo(bytes(target.data().data()), size.width(), size.height())
