"""Writes a report to a file, in the format that its name asks for."""

import os
from dataclasses import replace
from pathlib import Path

from workbench.data.files import write_atomically
from workbench.display.document import Document, Section
from workbench.display.excel import as_workbook
from workbench.errors import InputError
from workbench.prose import quoted
from workbench.report.contents import report_of
from workbench.report.findings import Findings
from workbench.report.parts import Headline, Report
from workbench.report.web_page import web_page
from workbench.report.word_file import word_file_drawn_here


def workbook(report: Report) -> bytes:
    """It opens on the verdict, with the methods next."""
    sections = [
        _under(chapter.headline, section) if chapter.headline and not place else section
        for chapter in report.chapters
        for place, section in enumerate(chapter.sections)
    ]
    methods = Section("Methods", Document(report.methods))
    return as_workbook([*sections[:1], methods, *sections[1:]], report.data)


def _under(headline: Headline, section: Section) -> Section:
    opening = " ".join(filter(None, [headline.answer, headline.details]))
    notes = tuple(dict.fromkeys([*headline.cautions, *section.document.notes]))
    return replace(section, document=replace(section.document, opening=opening, notes=notes))


WRITERS = {"html": web_page, "htm": web_page, "docx": word_file_drawn_here, "xlsx": workbook}


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.casefold().lstrip(".")
    if suffix not in WRITERS:
        raise InputError(
            f"A report cannot be written as {quoted(Path(path).name)}; end the name with .html, .docx or .xlsx."
        )
    return suffix


def write_report(findings: Findings, path: str | os.PathLike[str]) -> None:
    write = WRITERS[format_of(path)]
    write_atomically(path, write(report_of(findings)))
