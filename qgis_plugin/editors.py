"""Widgets that each show some keys of a project, and change only those that the user changed."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from .engine import Problem
from .keys import Keys, get, parsed, put, spelt


class Field(NamedTuple):
    path: str
    label: str
    kind: type = str
    hint: str = ""  # what an empty field stands for
    choices: Callable[[], Sequence[str]] | None = None

    def write(self, keys: Keys, text: str, place: str = "") -> None:
        if text != spelt(get(keys, self.path)):
            is_choice = self.choices is not None and text.strip() in self.choices()
            put(
                keys,
                self.path,
                parsed(text, str if is_choice and self.kind is float else self.kind, place + self.label),
            )


class _Choices(QComboBox):
    """Offers what fits at the moment that it opens, and takes any text."""

    def __init__(self, choices: Callable[[], Sequence[str]], parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._choices = choices
        self.setEditable(True)

    def showPopup(self) -> None:
        text = self.currentText()
        self.clear()
        self.addItems(["", *self._choices()])
        self.setCurrentIndex(self.findText(text))
        self.setEditText(text)
        super().showPopup()


class FieldEditor:
    def __init__(self, field: Field) -> None:
        self.field = field
        self.widget = _Choices(field.choices) if field.choices else QLineEdit()
        self.text = self.widget.lineEdit() if field.choices else self.widget
        self.text.setPlaceholderText(field.hint)

    def load(self, keys: Keys) -> None:
        self.text.setText(spelt(get(keys, self.field.path)))

    def save(self, keys: Keys) -> None:
        self.field.write(keys, self.text.text())


class _Cells(QStyledItemDelegate):
    def __init__(self, fields: Sequence[Field], parent: QWidget) -> None:
        super().__init__(parent)
        self._fields = fields

    def createEditor(self, parent: QWidget, option: Any, index: Any) -> QWidget:
        choices = self._fields[index.column()].choices
        return _Choices(choices, parent) if choices else super().createEditor(parent, option, index)


class TableEditor(QWidget):
    """A list of tables, one to a row. If `is_named`, a table of tables, with their names in the first column."""

    def __init__(self, key: str, fields: Sequence[Field], is_named: bool = False) -> None:
        super().__init__()
        self._key, self._fields, self._is_named = key, fields, is_named
        self._entries: list[Keys] = []  # as loaded, with the keys that no column shows
        self.table = QTableWidget(0, len(fields))
        self.table.setHorizontalHeaderLabels([field.label for field in fields])
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.table.setColumnWidth(0, 10 * self.fontMetrics().height())
        self.table.setItemDelegate(_Cells(fields, self.table))
        for column, field in enumerate(fields):
            self.table.horizontalHeaderItem(column).setToolTip(field.hint)
        buttons, layout = QVBoxLayout(), QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for text, act in (("Add", self.add), ("Remove", self.remove), ("Move up", self.move_up)):
            button = QPushButton(text, autoDefault=False)
            button.clicked.connect(lambda _, act=act: act())
            buttons.addWidget(button)
        buttons.addStretch()
        layout.addWidget(self.table)
        layout.addLayout(buttons)

    def texts(self, row: int) -> list[str]:
        return [self.table.item(row, column).text() for column in range(len(self._fields))]

    def names(self) -> list[str]:
        return [self.texts(row)[0] for row in range(self.table.rowCount())]

    def _insert(self, row: int, entry: Keys, texts: Sequence[str]) -> None:
        self._entries.insert(row, entry)
        self.table.insertRow(row)
        for column, text in enumerate(texts):
            self.table.setItem(row, column, QTableWidgetItem(text))
        self.table.setCurrentCell(row, 0)

    def add(self, entry: Keys | None = None) -> None:
        entry = entry or {}
        self._insert(len(self._entries), entry, [spelt(get(entry, field.path)) for field in self._fields])

    def remove(self) -> None:
        row = self.table.currentRow()
        if row >= 0:
            del self._entries[row]
            self.table.removeRow(row)

    def move_up(self) -> None:
        row = self.table.currentRow()
        if row > 0:
            entry, texts = self._entries[row], self.texts(row)
            self.remove()
            self._insert(row - 1, entry, texts)

    def load(self, keys: Keys) -> None:
        self._entries = []
        self.table.setRowCount(0)
        entries = keys.get(self._key, ())
        if isinstance(entries, dict):
            entries = [{**entry, "name": name} for name, entry in entries.items()]
        for entry in entries:
            self.add(entry)
        self.table.setCurrentCell(-1, -1)

    def save(self, keys: Keys) -> None:
        entries = copy.deepcopy(self._entries)
        for row, entry in enumerate(entries):
            for field, text in zip(self._fields, self.texts(row)):
                field.write(entry, text, f"{self._key.capitalize()}, row {row + 1}, ")
        entries = list(filter(None, entries))
        put(keys, self._key, (self._by_name(entries) if self._is_named else entries) or None)

    def _by_name(self, entries: list[Keys]) -> Keys:
        named = {entry.pop("name", None): entry for entry in entries}
        if None in named or len(named) < len(entries):
            raise Problem(f"{self._key.capitalize()}: give each row a name of its own.")
        return named
