"""The editors of a table of keys, and of rows of such tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from itertools import count
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLabel, QSizePolicy, QWidget

from ..widgets import ALERT, Fold, column_in, plain_label, remark, side_by_side, tool_button
from .editors import Context, Editor, SwitchEditor, TextEditor
from .file_editor import FileEditor
from .values import TABLES, Field, Keys, get

# The key under which a row holds its name, if that is not one of its own keys.
NAME = " name"
_INDENT, _LABEL_WIDTH, _BUTTONS_WIDTH = 14, 13, 10  # the last two in heights of a line of text


def editor_of(field: Field, context: Context, owner: Any) -> Editor:
    if field["kind"] in TABLES:
        return (TableEditor if field["kind"] == "table" else RowsEditor)(field, context, owner)
    if field.get("renames") is not None:
        return NameEditor(field, context, owner)
    return (FileEditor if "takes" in field else SwitchEditor if field["kind"] == "switch" else TextEditor)(
        field, context, owner
    )


class _Heading:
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
        self.editors = {each["name"]: editor_of(each, context, self) for each in field["keys"]}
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
            self.editors[name] = editor_of(field, self.context, self)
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
        self.heading, self.widget, self._body = _Heading(field, self._is_optional), QWidget(), QWidget()
        column = column_in(self.widget)
        column.addWidget(self.heading.widget)
        column.addWidget(self._body)
        self.heading.widget.setVisible(bool(field["label"]))
        self._lay_out(self._body, list(self.editors.values()), _INDENT * bool(field["label"]))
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
        self._lay_out(self.more.body, self._rest, _INDENT)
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
        self.note.setContentsMargins(_INDENT, 0, 0, 4)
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
        self.heading, self.widget, body, self._header = _Heading(field), QWidget(), QWidget(), QWidget()
        self._titles = [plain_label() for _ in self.columns]
        self._header.setLayout(self.line(self._titles, []))
        self.add_button = tool_button("Add a row", self.add)
        self._column, whole = column_in(body, _INDENT), column_in(self.widget)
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
            title.setText(Editor(field, self.context, None).label)
            title.setAlignment(Qt.AlignmentFlag.AlignBottom)

    def mark(self, fault: str) -> None:
        self.heading.mark(fault)
