"""A whole form: its keys, the marks of their faults, and the help of the field in hand."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication, QScrollArea, QTabWidget, QWidget

from ..problems import Fault
from ..widgets import ALERT, column_in, plain_label, scrolling
from .editors import Context, Editor, KeyPath, SwitchEditor, TextEditor
from .file_editor import FileEditor
from .rows import NameEditor, RowsEditor
from .sources import Copy, copies_among, relative
from .tables import TableEditor
from .values import TABLES, Field, Keys, each_name, paths_in

_OTHER_PAGE = "Other"


def editor_of(field: Field, context: Context, owner: Any) -> Editor:
    if field["kind"] in TABLES:
        return (TableEditor if field["kind"] == "table" else RowsEditor)(field, context, owner)
    if field.get("renames") is not None:
        return NameEditor(field, context, owner)
    return (FileEditor if "takes" in field else SwitchEditor if field["kind"] == "switch" else TextEditor)(
        field, context, owner
    )


class Form(QWidget):
    """Each key at the top goes on the page that the engine names. A form with one page has no tabs."""

    def __init__(self, fields: Sequence[Field], pages: Sequence[str] = ()) -> None:
        super().__init__()
        self.fields, self.context = fields, Context(self.keys, self._names, editor_of)
        self.tabs, self.help = QTabWidget(tabBarAutoHide=True, documentMode=not pages), plain_label()
        self._pages: list[TableEditor] = []
        for title in (*pages, _OTHER_PAGE):
            if own := [
                each for each in fields if (each.get("page") if each.get("page") in pages else _OTHER_PAGE) == title
            ]:
                more = "More" if not pages else "More on this page"
                self._pages.append(
                    TableEditor({"label": "", "kind": "table", "keys": own, "more": more}, self.context, None)
                )
                self.tabs.addTab(scrolling(self._pages[-1].widget), title)
        self.help.setMinimumHeight(2 * self.fontMetrics().height())
        column = column_in(self)
        column.addWidget(self.tabs, 1)
        column.addWidget(self.help)
        self.tabs.currentChanged.connect(self.help.clear)
        self.context.edited.connect(self._refresh)
        self.context.renamed.connect(self._follow_rename)
        QApplication.instance().focusChanged.connect(self._show_help)
        self.load({}, Path())

    def walk(self) -> list[tuple[KeyPath, Editor]]:
        return [pair for page in self._pages for pair in page.walk()]

    def editor(self, *path: Any) -> Any:
        """The one nearest to a path, which may lead into a value or to a row that has gone."""
        found = dict(self.walk())
        return next(found[path[:size]] for size in range(len(path), -1, -1) if path[:size] in found)

    def load(self, keys: Keys, folder: Path, notes: Keys | None = None) -> None:
        self.context.folder, self.context.notes, left = folder, notes or {}, dict(keys)
        for page in reversed(self._pages):
            names = [*left] if page is self._pages[0] else [each["name"] for each in page.field["keys"]]
            page.load({name: left.pop(name) for name in names if name in left})
        self._refresh()

    def keys(self) -> Keys:
        return {name: value for page in self._pages for name, value in (page.value() or {}).items()}

    def keys_from(self, folder: Path) -> Keys:
        """With their paths as a project in that folder must give them."""
        keys = copy.deepcopy(self.keys())
        for table, field in paths_in(self.fields, keys) if folder != self.context.folder else ():
            table[field["name"]] = each_name(table[field["name"]], lambda name: self._moved(name, folder))
        return keys

    def _moved(self, name: str, folder: Path) -> str:
        return name if Path(name).is_absolute() else relative(self.context.folder / name.replace("\\", "/"), folder)

    def copies(self, folder: Path) -> list[Copy]:
        """Of the layers that the engine cannot read where they are."""
        names = (table[field["name"]] for table, field in paths_in(self.fields, self.keys()))
        return copies_among(folder / name for name in names if isinstance(name, str))

    def missing(self) -> list[Fault]:
        wanted = (each for each in self.fields if each["is_required"] and each["name"] not in self.keys())
        return [Fault([each["name"]], each["label"], "is missing; fill it in") for each in wanted]

    def defining(self, kind: str) -> RowsEditor | None:
        editors = (editor for page in self._pages for editor in page.editors.values())
        return next(
            (each for each in editors if isinstance(each, RowsEditor) and each.field.get("defines") == kind), None
        )

    def _names(self, kind: str) -> list[str]:
        rows = self.defining(kind)
        return rows.names() if rows else []

    def _follow_rename(self, kind: str, old: str, new: str) -> None:
        for _, editor in self.walk():
            editor.follow_rename(kind, old, new)

    def _refresh(self) -> None:
        self.context.units = self.keys().get("units", self.context.usual_units)
        for _, editor in self.walk():
            editor.refresh()

    def mark(self, faults: Sequence[Fault]) -> None:
        texts: dict[Editor, list[str]] = {}
        for fault in (each for each in faults if each.path):
            texts.setdefault(self.editor(*fault.path), []).append(fault.text)
        for number, page in enumerate(self._pages):
            editors = [editor for _, editor in page.walk()][1:]
            for editor in editors:
                editor.mark(" ".join(texts.get(editor, ())))
            self.tabs.tabBar().setTabTextColor(number, QColor(ALERT) if texts.keys() & editors else QColor())
        for editor in texts:
            editor.uncover()

    def reveal(self, path: Sequence[Any]) -> None:
        editor = self.editor(*path)
        editor.uncover()
        area: QScrollArea = next(
            page
            for number in range(self.tabs.count())
            if (page := self.tabs.widget(number)).isAncestorOf(editor.widget)
        )
        self.tabs.setCurrentWidget(area)
        editor.widget.setFocus()
        # Once the folds that have just opened are laid out.
        QTimer.singleShot(50, lambda: area.ensureWidgetVisible(area.focusWidget() or area.widget()))

    def _show_help(self, _: Any, widget: Any) -> None:
        while widget is not None and self.isAncestorOf(widget):
            if widget.property("help"):
                self.help.setText(widget.property("help"))
                return
            widget = widget.parentWidget()
