"""The tables that a saved study shows when it is opened in the panels, and those of its report."""

import json
import tempfile
from html.parser import HTMLParser
from pathlib import Path

import workbench as wb


class PageReader(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tables, self.pressed, self.typed, self.section = {}, [], [], ""
        self._rows, self._text, self._is_pressed = None, [], False
        self.answer, self._is_answer = "", False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if "wb-answer" in attributes.get("class", "").split():
            self._text, self._is_answer = [], True
        elif tag == "table":
            self._rows = [] if "wb-table" in attributes.get("class", "") else None
            self._caption = "preview"
        elif tag == "tr" and self._rows is not None:
            self._rows.append([])
            self._is_selected = attributes.get("aria-selected") == "true"
        elif tag == "input" and attributes.get("type") == "text":
            self.typed.append(attributes["value"])
        if tag in ("caption", "td", "th", "h2", "button", "option", "textarea", "label"):
            self._text = []
        if tag in ("button", "option", "input"):
            states = {attributes.get(name) for name in ("aria-pressed", "aria-selected", "aria-expanded")}
            self._is_pressed = "true" in states or "selected" in attributes or "checked" in attributes

    def handle_data(self, data):
        self._text.append(data)

    def handle_endtag(self, tag):
        text = "".join(self._text)
        if self._is_answer:
            self.answer, self._is_answer = text, False
        elif tag == "h2":
            self.section = text
        elif tag == "caption":
            self._caption = text
        elif tag == "textarea":
            self.typed.append(text)
        elif tag in ("button", "option", "label") and self._is_pressed:
            self.pressed.append(text)
        elif tag in ("td", "th") and self._rows is not None:
            self._rows[-1].append(text)
        elif tag == "tr" and self._rows is not None and self._is_selected:
            self.pressed.append(f"{self._caption}, row {self._rows[-1][0]}")
        elif tag == "table" and self._rows is not None:
            heading, *body = self._rows
            columns = {name: [row[j] for row in body] for j, name in enumerate(heading) if name}
            title = ": ".join(filter(None, [self.section, self._caption]))
            if title in self.tables:
                self.tables[f"{title} (above)"] = self.tables[title]
            self.tables[title] = columns


def shown(path):
    bench = wb.Workbench(path)
    study = bench.study
    panel = PageReader(json.loads(bench.get_state()["_page"])["html"])
    with tempfile.TemporaryDirectory() as folder:
        study.report(Path(folder, "report.html"))
        report = PageReader(Path(folder, "report.html").read_text(encoding="utf-8").partition("<script")[0])
    return {"pressed": panel.pressed, "typed": panel.typed, "panel": panel.tables, "report": report.tables}
