"""The editor of one key that is not a table. A value that the user does not touch is given back as it came."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QSizePolicy, QWidget

from ..widgets import ALERT
from .sources import columns_of
from .values import Field, Keys, get, parsed, renamed, spelt

KeyPath = tuple[Any, ...]
_FAULTY = f"QLineEdit, QPlainTextEdit, QCheckBox {{ border: 2px solid {ALERT} }}"


class Context(QObject):
    """What the editors of one form share."""

    edited = pyqtSignal()
    renamed = pyqtSignal(str, str, str)  # a material or a scenario, its old name and its new one

    def __init__(
        self, keys: Callable[[], Keys], names: Callable[[str], Sequence[str]], editor_of: Callable[..., Editor]
    ) -> None:
        super().__init__()
        self.keys, self.names, self.editor_of = keys, names, editor_of
        self.folder, self.units = Path(), "SI"
        self.usual_units = "SI"  # for a form that has no key of units
        self.notes: dict[str, dict[str, str]] = {}  # about the rows of a table, by its key


class Editor:
    """`owner` is the editor of the table that holds the key."""

    widget: QWidget

    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        self.field, self.context, self.owner = field, context, owner

    def load(self, value: Any) -> None:
        raise NotImplementedError

    def value(self) -> Any:
        raise NotImplementedError

    def children(self) -> Iterator[tuple[Any, Editor]]:
        return iter(())

    def walk(self, path: KeyPath = ()) -> Iterator[tuple[KeyPath, Editor]]:
        yield path, self
        for key, child in self.children():
            yield from child.walk((*path, key))

    def refresh(self) -> None:
        """Follow the units and the other keys."""

    def follow_rename(self, kind: str, old: str, new: str) -> None:
        pass

    def mark(self, fault: str) -> None:
        """Empty text clears the mark."""
        self.fault = fault

    def uncover(self, child: Editor | None = None) -> None:
        """Open the folds that hide it."""
        if self.owner is not None:
            self.owner.uncover(self)

    @property
    def label(self) -> str:
        unit = self.field.get("unit", {}).get(self.context.units)
        return self.field["label"] + f" ({unit})" * bool(unit)

    @property
    def help(self) -> str:
        field, kind = self.field, self.field["kind"]
        parts = " and ".join(field.get("parts", ()))
        words = [
            field.get("help"),
            field.get("range") and f"It must be {field['range']}.",
            kind in ("texts", "numbers")
            and (f"Give {parts}, with a semicolon between them." if parts else "Put semicolons between several."),
            kind == "points" and f"Give {parts or 'a point'} on each line, or paste two columns.",
            self.usual and f"Empty means: {self.usual}.",
        ]
        return " ".join(each for each in words if each)

    @property
    def usual(self) -> str:
        default = self.field.get("default")
        plain = (
            ""
            if default is None or self.field["kind"] == "switch"
            else f"{default:g}"
            if isinstance(default, float)
            else spelt(default, self.field["kind"])
        )
        return self.field.get("usual", plain)


class _Choices(QComboBox):
    """Offers what fits at the moment that it opens, and takes any text."""

    def __init__(self, choices: Callable[[], Sequence[str]]) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self._choices = choices
        self.setCompleter(None)

    def showPopup(self) -> None:
        text = self.currentText()
        self.lineEdit().blockSignals(True)
        self.clear()
        self.addItems(["", *self._choices()])
        self.setCurrentIndex(self.findText(text))
        self.setEditText(text)
        self.lineEdit().blockSignals(False)
        super().showPopup()

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # Scrolling the page must not change a value.


class TextEditor(Editor):
    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self._loaded: Any = None
        self._is_loading, self.fault = False, ""
        if field["kind"] == "points":
            self.widget = self.line = QPlainTextEdit(tabChangesFocus=True, maximumHeight=64)
        elif any(field.get(hint) for hint in ("choices", "names", "column_of")):
            self.widget = _Choices(self.choices)
            self.line = self.widget.lineEdit()
        else:
            self.widget = self.line = QLineEdit()
        self.widget.setSizePolicy(QSizePolicy.Policy.Ignored, self.widget.sizePolicy().verticalPolicy())
        self.line.setPlaceholderText(self.usual or "; ".join(field.get("parts", ())))
        self.line.textChanged.connect(lambda *_: None if self._is_loading else self._edited())
        self.widget.setProperty("help", f"{field['label']}: {self.help}")
        self.mark("")

    def _edited(self) -> None:
        self.context.edited.emit()

    @property
    def text(self) -> str:
        return self.line.text() if isinstance(self.line, QLineEdit) else self.line.toPlainText()

    def set_text(self, text: str) -> None:
        (self.line.setText if isinstance(self.line, QLineEdit) else self.line.setPlainText)(text)

    def load(self, value: Any) -> None:
        self._loaded, self._is_loading = value, True
        self.set_text(spelt(value, self.field["kind"]))
        self._shown, self._is_loading = self.text, False

    def value(self) -> Any:
        return self._loaded if self.text == self._shown else parsed(self.text, self.field["kind"])

    def choices(self) -> list[str]:
        field, context = self.field, self.context
        if field.get("names") == "parameter":
            own = (each.replace("{material}", name) for name in context.names("material") for each in field["choices"])
            found = sorted(set(own))
        elif "names" in field:
            found = list(context.names(field["names"]))
        elif "column_of" in field:
            found = self._columns()
        else:
            found = field["choices"]
        # One that is picked joins those that are there.
        return (
            [spelt([*parsed(self.text + ";", "texts"), each], "texts") for each in found]
            if field["kind"] == "texts"
            else found
        )

    def _columns(self) -> list[str]:
        for path in self.field["column_of"]:
            *tables, name = path.split(".")
            table = get(self.context.keys(), tables[0]) if tables else self.owner.value()
            if isinstance(file := get(table, name), str):
                return columns_of(self.context.folder / file)
        return []

    def follow_rename(self, kind: str, old: str, new: str) -> None:
        if (
            "names" in self.field
            and (value := renamed(self.value(), self.field["names"], kind, old, new)) != self.value()
        ):
            self.load(value)

    def mark(self, fault: str) -> None:
        if fault != self.fault:
            self.line.setStyleSheet(_FAULTY * bool(fault))
        self.fault = fault
        self.widget.setToolTip(f"<p>{escape(fault or self.help)}</p>")


class SwitchEditor(Editor):
    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self.widget = QCheckBox(toolTip=self.help, focusPolicy=Qt.FocusPolicy.StrongFocus)
        self.widget.setProperty("help", f"{field['label']}: {self.help}")
        self.widget.clicked.connect(self._clicked)

    def _clicked(self, is_on: bool) -> None:
        self._value = None if is_on == bool(self.field["default"]) else is_on
        self.context.edited.emit()

    def load(self, value: Any) -> None:
        self._value = value
        self.widget.setChecked(bool(self.field["default"] if value is None else value))

    def value(self) -> Any:
        return self._value

    def mark(self, fault: str) -> None:
        self.fault = fault
        self.widget.setStyleSheet(_FAULTY * bool(fault))
