"""The editor of a list of tables, or of tables by name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from ..widgets import ALERT, Fold, column_in, plain_label, remark, side_by_side, tool_button
from .editors import Context, Editor, TextEditor
from .tables import INDENT, Heading, KeysEditor
from .values import TABLES, Field, Keys

# The key under which a row holds its name, if that is not one of its own keys.
NAME = " name"
_BUTTONS_WIDTH = 10  # in heights of a line of text


class NameEditor(TextEditor):
    """A row's name. An empty one, or another row's, is not taken. What uses the name follows it as it is typed."""

    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self.line.editingFinished.connect(self._show_name)
        self.line.setReadOnly(owner.owner.is_fixed)

    def _show_name(self) -> None:
        if self.text != self._name:
            self.load(self._name)

    def load(self, value: Any) -> None:
        super().load(value)
        self._name = value

    def value(self) -> Any:
        return self._name

    def _edited(self) -> None:
        name = self.text.strip()
        if name and name not in self.owner.owner.names():
            old, self._name = self._name, name
            if self.field["renames"] and isinstance(old, str):
                self.context.renamed.emit(self.field["renames"], old, name)
            super()._edited()


class Row(KeysEditor):
    """Its common keys lie in a line, and the rest in a fold below it."""

    def __init__(self, field: Field, context: Context, owner: RowsEditor) -> None:
        super().__init__(field, context, owner)
        self.widget, self.more, self.note = QWidget(), Fold("More"), remark()
        self._fault = plain_label(style=f"color: {ALERT}")
        self._cells = [self.editors[each["name"]] for each in owner.columns]
        self._rest = [each for each in self.editors.values() if each not in self._cells]
        self._lay_out(self.more.body, self._rest, INDENT)
        self.buttons = {
            "Move up": tool_button("↑", lambda: owner.move_up(self), "Move up"),
            "Remove": tool_button("✕", lambda: owner.remove(self), "Remove"),
        }
        shown = [*["Move up"] * (owner.field["kind"] == "list"), "Remove"] * (not owner.is_fixed)
        column = column_in(self.widget)
        column.addLayout(
            owner.line(
                [each.widget for each in self._cells], [self.more.button, *(self.buttons[name] for name in shown)]
            )
        )
        for widget in (self._fault, self.note, self.more):
            column.addWidget(widget)
        self.note.setContentsMargins(INDENT, 0, 0, 4)
        self.note.hide()
        self.mark("")

    def load(self, value: Any) -> None:
        super().load(value)
        self.loaded_name = value.get(NAME)
        self.more.button.setVisible(bool(self._rest or self._unknown))
        note = self.context.notes.get(self.owner.field["name"], {}).get(self.loaded_name, "")
        self.note.setText(note)
        self.note.setVisible(bool(note))

    def refresh(self) -> None:
        super().refresh()
        self.more.count(sum(each.value() is not None for each in self._rest))
        for cell in self._cells:
            cell.widget.setEnabled(self._applies(cell) or cell.widget.hasFocus())

    def uncover(self, child: Editor | None = None) -> None:
        if child is not None and child not in self._cells:
            self.more.button.setChecked(True)
        super().uncover(child)

    def mark(self, fault: str) -> None:
        self._fault.setText(fault)
        self._fault.setVisible(bool(fault))


class RowsEditor(Editor):
    """A list of tables, tables by name, or texts by name."""

    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self.is_fixed, self._keys = bool(field.get("is_fixed")), self._row_fields(field)
        self.columns = [
            each
            for each in self._keys
            if each.get("is_common") and each["kind"] not in (*TABLES, "points") and "takes" not in each
        ]
        self.rows: list[Row] = []
        self.heading, self.widget, body, self._header = Heading(field), QWidget(), QWidget(), QWidget()
        self._titles = [plain_label() for _ in self.columns]
        self._header.setLayout(self.line(self._titles, []))
        self.add_button = tool_button("Add a row", self.add)
        self._column, whole = column_in(body, INDENT), column_in(self.widget)
        self._column.addWidget(self._header)
        self._column.addWidget(self.add_button)
        self.add_button.setVisible(not self.is_fixed)
        whole.addWidget(self.heading.widget)
        whole.addWidget(body)

    @staticmethod
    def _row_fields(field: Field) -> list[Field]:
        defines, parts = (
            field.get("defines", ""),
            field.get("parts") or [field.get("defines") or field.get("names") or "name", "value"],
        )
        if field["kind"] == "list":
            return [
                {**each, "renames": defines} if defines and each["name"] == "name" else each for each in field["keys"]
            ]
        cell = {
            "kind": "text",
            "is_common": True,
            "help": field["help"],
            **{hint: field[hint] for hint in ("names",) if hint in field},
        }
        name = {**cell, "name": NAME, "label": parts[0].capitalize(), "renames": defines}
        return [name, *field.get("keys", [{**cell, "name": "value", "label": parts[-1]}])]

    def line(self, cells: Sequence[QWidget], buttons: Sequence[QWidget]) -> QHBoxLayout:
        """Every line shares out its width alike, so the columns are straight."""
        end = QWidget()
        end.setLayout(side_by_side(*buttons))
        end.layout().setSpacing(2)
        end.layout().insertStretch(1)
        end.setFixedWidth((_BUTTONS_WIDTH - 3 * self.is_fixed) * end.fontMetrics().height())
        line = side_by_side(*cells, end)
        for number, (cell, field) in enumerate(zip(cells, self.columns)):
            cell.setSizePolicy(QSizePolicy.Policy.Ignored, cell.sizePolicy().verticalPolicy())
            line.setStretch(number, 2 if field["kind"] == "number" else 3)
        return line

    @property
    def _name_key(self) -> str:
        return "name" if self.field["kind"] == "list" else NAME

    def names(self) -> list[str]:
        return [row.editors[self._name_key].value() or "" for row in self.rows]

    def children(self) -> Iterator[tuple[Any, Editor]]:
        return enumerate(self.rows) if self.field["kind"] == "list" else zip(self.names(), self.rows)

    def _append(self, entry: Keys) -> Row:
        row = Row({**self.field, "keys": self._keys}, self.context, self)
        self.rows.append(row)
        self._column.insertWidget(len(self.rows), row.widget)
        row.load(entry)
        return row

    def add(self, entry: Keys | None = None) -> None:
        """A row that other keys may name starts with a name. Of other named rows, only one may still lack it."""
        if entry is None and (kind := self.field.get("defines")):
            entry = {
                self._name_key: next(
                    name for number in count(len(self.rows) + 1) if (name := f"{kind} {number}") not in self.names()
                )
            }
        if entry or self.field["kind"] == "list" or "" not in self.names():
            self._append(entry or {})
        self.rows[-1].editors[(self.columns or self._keys)[0]["name"]].widget.setFocus()
        self.context.edited.emit()

    def _drop(self, row: Row) -> None:
        self.rows.remove(row)
        self._column.removeWidget(row.widget)
        row.widget.hide()
        row.widget.deleteLater()

    def remove(self, row: Row) -> None:
        self._drop(row)
        self.context.edited.emit()

    def move_up(self, row: Row) -> None:
        if place := self.rows.index(row):
            self.rows.insert(place - 1, self.rows.pop(place))
            self._column.insertWidget(place, row.widget)
            self.context.edited.emit()

    def load(self, value: Any) -> None:
        """The rows that stand in for none are shown, so that adding one does not drop them."""
        self._loaded, kind = value, self.field["kind"]
        entries = self.field["default"] or () if value is None else value
        if kind != "list":
            entries = [
                {NAME: name, **(own if kind == "named" else {"value": own})} for name, own in dict(entries).items()
            ]
        # Rows are kept, so that a save leaves their folds open.
        for row in self.rows[len(entries) :]:
            self._drop(row)
        for number, entry in enumerate(entries):
            self.rows[number].load(entry) if number < len(self.rows) else self._append(entry)

    def value(self) -> Any:
        found: Any = [row.value() for row in self.rows]
        if self.field["kind"] != "list":
            found = {
                row.pop(NAME, ""): row if self.field["kind"] == "named" else row.get("value", "")
                for row in filter(None, found)
            }
        return (
            self._loaded
            if found == (self.field["default"] if self._loaded is None else self._loaded)
            else found or None
        )

    def renamed_rows(self) -> dict[str, str]:
        pairs = zip((row.loaded_name for row in self.rows), self.names())
        return {old: new for old, new in pairs if old not in (None, new)}

    def refresh(self) -> None:
        self._header.setVisible(bool(self.rows))
        for title, field in zip(self._titles, self.columns):
            title.setText(Editor(field, self.context, None).label.replace(" (", "\n("))
            title.setAlignment(Qt.AlignmentFlag.AlignBottom)

    def mark(self, fault: str) -> None:
        self.heading.mark(fault)
