"""The project as the set-up window has it: its file, what that held when it was read, and the edits since."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .engine import Answer
from .form.pages import Form
from .form.values import Keys, get


class Draft:
    def __init__(self, form: Form) -> None:
        self.form = form
        self.path: Path | None = None
        self._read: Answer = {"keys": {}, "notes": {}}
        self._shown = form.keys()

    def load(self, path: Path | None, found: Answer) -> None:
        """`found` is what the engine read from the file."""
        self.path, self._read = path, {"keys": found["keys"], "notes": found["notes"]}
        self.form.load(found["keys"], path.parent if path else Path(), found["notes"])
        self._shown = self.form.keys()

    def discard_edits(self) -> None:
        self.load(self.path, self._read)

    def is_as(self, path: Path, found: Answer) -> bool:
        return (path, found["keys"]) == (self.path, self._read["keys"])

    @property
    def is_edited(self) -> bool:
        return self.form.keys() != self._shown

    def request(self) -> Answer:
        """What the engine needs to work on it, saved or not."""
        return {"project": self.path, "keys": self.form.keys()}

    def saving_to(self, path: Path) -> Answer:
        """The request that saves it. Under another name it gets a folder of results of its own."""
        assert self.path is not None
        keys = self.form.keys_from(path.parent)
        if path != self.path:
            keys.pop("output", None)
            keys.update({"output": f"results_{path.stem}"} if path.parent == self.path.parent else {})
        renamed = self.materials.renamed_rows()
        return {"project": path, "before": self._read["keys"], "after": keys, "source": self.path, "renamed": renamed}

    @property
    def renamed_from_sheet(self) -> list[str]:
        """A DXF sheet finds its materials by name, and cannot follow."""
        return [*self.materials.renamed_rows()] if get(self._read["keys"], "sections.dxf") else []

    @property
    def materials(self) -> Any:
        return self.form.defining("material")

    @property
    def scenarios(self) -> Any:
        return self.form.defining("scenario")

    def scenario_named(self, name: str) -> Keys | None:
        return next((row.value() for row in self.scenarios.rows if row.value().get("name") == name), None)
