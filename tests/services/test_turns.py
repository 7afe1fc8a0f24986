from PySide6.QtCore import QObject
from shiboken6 import delete

from services.turns import in_turn


def test_each_owner_does_its_latest_work_in_order_and_a_deleted_one_none(qtbot):
    done, (first, gone, last) = [], (QObject(), QObject(), QObject())
    for owner, word in ((first, "old"), (gone, "gone"), (last, "last"), (first, "new")):
        in_turn(owner, lambda word=word: done.append(word))
    delete(gone)
    assert done == []
    qtbot.waitUntil(lambda: "last" in done)
    assert done == ["new", "last"]
