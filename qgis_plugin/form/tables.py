"""The editor of a table of keys."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from ..widgets import ALERT, Fold, column_in, plain_label, remark, side_by_side
from .editors import Context, Editor
from .values import TABLES, Field, Keys, get

INDENT = 14
_LABEL_WIDTH = 13  # in heights of a line of text


class Heading:
    """A table's title and help, and what is wrong with it as a whole."""

    def __init__(self, field: Field, is_optional: bool = False) -> None:
        self.title = QCheckBox(field["label"]) if is_optional else QLabel(field["label"])
        self.title.setStyleSheet("font-weight: bold")
        self.fault, self.widget = plain_label(style=f"color: {ALERT}"), QWidget()
        row = side_by_side(self.title, remark(field.get("help", "")))
        row.setStretch(1, 1)
        row.setContentsMargins(0, 6, 0, 0)
        row.setSpacing(12)
        column = column_in(self.widget)
        column.addLayout(row)
        column.addWidget(self.fault)
        self.mark("")

    def mark(self, fault: str) -> None:
        self.fault.setText(fault)
        self.fault.setVisible(bool(fault))


class KeysEditor(Editor):
    """Some keys of a table. One that it has no field for gets one when it is loaded, so that it can be cleared."""

    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self.editors = {each["name"]: context.editor_of(each, context, self) for each in field["keys"]}
        self.fold: Fold | None = None
        self._folded: list[Editor] = []
        self._labels: dict[Editor, QLabel] = {}
        self._loaded: Keys | None = None
        self._unknown: list[str] = []

    def _grid(self, parent: QWidget, editors: Sequence[Editor], indent: int) -> QGridLayout:
        grid = QGridLayout(parent)
        grid.setContentsMargins(indent, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnMinimumWidth(0, _LABEL_WIDTH * parent.fontMetrics().height())
        grid.setColumnStretch(1, 1)
        for editor in editors:
            self._place(grid, editor)
        return grid

    def _place(self, grid: QGridLayout, editor: Editor) -> None:
        row = grid.rowCount()
        if editor.field["kind"] in TABLES:
            grid.addWidget(editor.widget, row, 0, 1, 2)
        else:
            self._labels[editor] = label = QLabel(
                textFormat=Qt.TextFormat.PlainText, toolTip=f"<p>{escape(editor.help)}</p>"
            )
            grid.addWidget(label, row, 0)
            grid.addWidget(editor.widget, row, 1)

    def _lay_out(self, parent: QWidget, editors: Sequence[Editor], indent: int) -> None:
        """The common ones, and then a fold with the rest."""
        common = [each for each in editors if each.field.get("is_common") or each.field.get("is_required")] or editors
        self._folded, top, column = (
            [each for each in editors if each not in common],
            QWidget(),
            column_in(parent, indent),
        )
        self._top = self._grid(top, common, 0)
        column.addWidget(top)
        if self._folded:
            self.fold = Fold(self.field.get("more", "More"))
            self._grid(self.fold.body, self._folded, 0)
            column.addWidget(self.fold)

    def children(self) -> Iterator[tuple[Any, Editor]]:
        return iter(self.editors.items())

    def load(self, value: Any) -> None:
        for name in self._unknown:
            editor = self.editors.pop(name)
            for widget in (editor.widget, self._labels.pop(editor)):
                widget.setParent(None)
        self._loaded, self._unknown = value, [name for name in value or () if name not in self.editors]
        for name in self._unknown:
            field = {"name": name, "label": f"Unknown: {name}", "kind": "any", "help": "Clear it to remove it."}
            self.editors[name] = self.context.editor_of(field, self.context, self)
            self._place(self._top, self.editors[name])
        for name, editor in self.editors.items():
            editor.load((value or {}).get(name))

    def _given(self) -> Keys:
        values = {name: self.editors[name].value() for name in dict.fromkeys([*(self._loaded or ()), *self.editors])}
        return {name: value for name, value in values.items() if value is not None}

    def value(self) -> Any:
        return self._given()

    def _applies(self, editor: Editor) -> bool:
        key, values = editor.field.get("only_with") or (None, ())
        own = self.editors.get(key)
        return own is None or (own.value() or own.field["default"]) in values or editor.value() is not None

    def refresh(self) -> None:
        for editor, label in self._labels.items():
            label.setText(editor.label)
            if editor.field.get("only_with"):
                for widget in (label, editor.widget):
                    widget.setVisible(self._applies(editor) or editor.widget.hasFocus())
        if self.fold is not None:
            self.fold.count(sum(each.value() is not None for each in self._folded))

    def uncover(self, child: Editor | None = None) -> None:
        if self.fold is not None and child in self._folded:
            self.fold.button.setChecked(True)
        super().uncover()

    def follow_rename(self, kind: str, old: str, new: str) -> None:
        """It is called before its editors are, so they still have the old name."""
        for editor in self.editors.values():
            key, table = editor.field.get("implied_by") or ("", "")
            source = self.editors.get(key)
            if (
                source
                and (source.field["names"], source.value(), editor.value()) == (kind, old, None)
                and get(self.context.keys(), table) is not None
            ):
                editor.load([old])


class TableEditor(KeysEditor):
    """A table that may be left out has a tick box."""

    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self._is_optional = "default" in field and field["default"] is None and not field["is_required"]
        self.heading, self.widget, self._body = Heading(field, self._is_optional), QWidget(), QWidget()
        column = column_in(self.widget)
        column.addWidget(self.heading.widget)
        column.addWidget(self._body)
        self.heading.widget.setVisible(bool(field["label"]))
        self._lay_out(self._body, list(self.editors.values()), INDENT * bool(field["label"]))
        if self._is_optional:
            self._body.hide()
            self.heading.title.toggled.connect(self._body.setVisible)
            self.heading.title.clicked.connect(lambda: context.edited.emit())

    def load(self, value: Any) -> None:
        super().load(value)
        if self._is_optional:
            self.heading.title.setChecked(value is not None)

    def value(self) -> Any:
        if self._is_optional:
            return self._given() if self.heading.title.isChecked() else None
        return self._given() or ({} if self._loaded == {} or self.field.get("is_required") else None)

    def mark(self, fault: str) -> None:
        self.heading.mark(fault)
