"""Settings are shown in words, and stored as they always were."""

import pytest

from glidecast.gbas.threats import THREATS
from models.choices import threat_phrase
from models.document import Document
from models.properties import VALUE, PropertyModel
from models.rows import Role


@pytest.mark.parametrize("typed", ["Asia-Pacific", "asia-pacific ", "asia_pacific"])
def test_a_threat_is_typed_by_its_title_or_its_stored_name(qapp, typed):
    document = Document()
    model = PropertyModel(document, ("ionosphere",))
    cell = model.index(model.row_of("threat"), VALUE)
    assert model.setData(cell, typed)
    assert document.study.ionosphere.threat == "asia_pacific"
    assert model.data(cell) == model.data(cell, Role.EditRole) == "Asia-Pacific"
    assert "asia_pacific" not in model.help_text(cell.row())
    assert model.setData(cell, "[[15, 300], [65, 400]]")
    assert threat_phrase(document.study.ionosphere.threat) == "your own ionospheric threat"


def test_choices_are_shown_in_words(qapp):
    document = Document()
    model = PropertyModel(document, ("raim",))
    shown = [model.data(model.index(model.row_of(key), VALUE)) for key in ("operation", "method", "bound")]
    assert shown == ["RNP 0.3", "RAIM", "bias and noise"]


def test_no_threat_is_named_by_its_identifier():
    assert not [name for name in THREATS if name in threat_phrase(name)]
