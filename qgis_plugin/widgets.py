"""Small widgets that several windows share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QMenu,
    QMessageBox,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Buttons = dict[str, QAbstractButton]
ALERT = "#b3261e"
# Milliseconds without a keystroke, after which the engine is asked.
PAUSE = 250


def button_row(first: QWidget, actions: Mapping[str, Callable[[], object]], buttons: Buttons) -> QHBoxLayout:
    """A widget and then a button for each action. The buttons are added to `buttons`."""
    row = QHBoxLayout()
    row.addWidget(first, 1)
    for text, act in actions.items():
        buttons[text] = button = QPushButton(text, autoDefault=False)
        button.clicked.connect(lambda _, act=act: act())
        row.addWidget(button)
    return row


def tool_button(text: str, act: Callable[[], object], tip: str = "") -> QToolButton:
    button = QToolButton(text=text, toolTip=tip)
    button.clicked.connect(lambda: act())
    return button


def tool_row(actions: Mapping[str, Any], buttons: Buttons) -> QHBoxLayout:
    """As `button_row`, but small. An action that is a mapping of actions is a menu."""
    for text, act in actions.items():
        if callable(act):
            buttons[text] = tool_button(text, act)
            buttons[text].setAutoRepeat(text in ("Previous", "Next"))
            continue
        buttons[text] = button = QToolButton(text=f"{text} ", popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setMenu(QMenu(button))
        for entry, own in act.items():
            button.menu().addAction(entry).triggered.connect(lambda _, own=own: own())
    row = side_by_side(*(buttons[text] for text in actions))
    row.setSpacing(3)
    row.addStretch()
    return row


def narrow_list(tip: str) -> QComboBox:
    """A long name does not widen the panel."""
    box = QComboBox(toolTip=tip, minimumContentsLength=9)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def side_by_side(*widgets: QWidget) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        row.addWidget(widget)
    return row


def column_in(widget: QWidget, indent: int = 0) -> QVBoxLayout:
    column = QVBoxLayout(widget)
    column.setContentsMargins(indent, 0, 0, 0)
    column.setSpacing(4)
    return column


def scrolling(widget: QWidget) -> QScrollArea:
    area, inner = QScrollArea(widgetResizable=True), QWidget()
    column = QVBoxLayout(inner)
    column.addWidget(widget)
    column.addStretch()
    area.setWidget(inner)
    area.setFrameShape(QScrollArea.Shape.NoFrame)
    return area


def plain_label(text: str = "", style: str = "") -> QLabel:
    return QLabel(text, wordWrap=True, textFormat=Qt.TextFormat.PlainText, styleSheet=style)


def remark(text: str = "") -> QLabel:
    label = plain_label(text)
    label.setStyleSheet("color: rgba({}, {}, {}, 160)".format(*label.palette().windowText().color().getRgb()))
    return label


class Alert(QLabel):
    """It takes no room while it has nothing to say."""

    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText, visible=False)
        self.setStyleSheet(f"color: white; background: {ALERT}; font-weight: bold; padding: 3px")

    def say(self, text: str) -> None:
        self.setText(text)
        self.setVisible(bool(text))


class Fold(QWidget):
    """`body` is out of sight until the button is pressed."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.title, self.body = title, QWidget(visible=False)
        self.button = QToolButton(text=title, checkable=True, autoRaise=True, arrowType=Qt.ArrowType.RightArrow)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setIconSize(self.button.iconSize() * 0.6)
        self.button.toggled.connect(self._show)
        column = column_in(self)
        column.addWidget(self.button)
        column.addWidget(self.body)

    def _show(self, is_open: bool) -> None:
        self.body.setVisible(is_open)
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)

    def count(self, given: int) -> None:
        """So that no value is hidden without a sign."""
        self.button.setText(self.title + f" ({given} set)" * bool(given))


def show_busy(progress: QProgressBar, buttons: Buttons, job: Any) -> None:
    """With no job, the window is free again."""

    def advance(percent: float) -> None:
        if id(job) == int(progress.property("job")):
            progress.setRange(0, 100)
            progress.setValue(int(percent))

    policy = progress.sizePolicy()
    policy.setRetainSizeWhenHidden(True)
    progress.setSizePolicy(policy)
    progress.setVisible(job is not None)  # An empty one looks like a field.
    progress.setRange(0, 100 if job is None else 0)
    progress.reset()
    progress.setProperty("job", str(id(job)))  # Its last progress may come after its end.
    if job is not None:
        job.progressChanged.connect(advance)
    for text, button in buttons.items():
        button.setEnabled(text == "Close" or (text == "Cancel") == (job is not None))


def choose(parent: QWidget, question: str, answers: Sequence[str]) -> str | None:
    """The first answer is the default, so it must lose nothing. None if the user cancels."""
    box = QMessageBox(QMessageBox.Icon.Question, "geoslope", f"<p>{escape(question)}</p>", parent=parent)
    buttons = {answer: box.addButton(answer, QMessageBox.ButtonRole.AcceptRole) for answer in answers}
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(buttons[answers[0]])
    box.exec()
    box.deleteLater()
    return next((answer for answer, button in buttons.items() if button is box.clickedButton()), None)
