"""Runs a command. Each imports only what it needs, so that help and small jobs start fast."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from time import monotonic

from workbench.cli.arguments import parser
from workbench.errors import InputError
from workbench.notes import SetAside
from workbench.progress import watched_by
from workbench.prose import counted, listing, quoted
from workbench.shipped import shipped

_BAR_WIDTH = 30


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # α must not stop a run whose output goes to a file on Windows
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        arguments = parser().parse_args(argv)
        commands = {"serve": _serve, "report": _report, "notebooks": _notebooks}
        if arguments.command is None:
            parser().print_help()
        else:
            commands.get(arguments.command, _analyse)(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(error.worded_for("shell"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _serve(arguments: Namespace) -> None:
    from workbench.serve.server import serve

    serve(arguments.file, arguments.port, open_browser=not arguments.no_browser)


def _analyse(arguments: Namespace) -> None:
    from workbench.cli.loading import findings_from
    from workbench.cli.remedies import need_rows, remedied
    from workbench.display.machine import as_csv, as_json
    from workbench.display.text import as_latex, as_markdown, as_text

    if arguments.command != "rank" and len(arguments.alpha or ()) > 1:
        raise InputError("Only the ranking takes several significance levels; give --alpha once.")
    with _ProgressBar() as bar, watched_by(bar.show):
        findings, reading_notes = findings_from(arguments, may_stream=not need_rows(arguments))
        findings = remedied(findings, arguments)
        if arguments.command == "verdict":
            document = findings.verdict().value.document()
        else:
            document = (findings.ranking() if arguments.command == "rank" else findings.anova()).value.document()
    _tell_of(findings.set_aside)
    has_no_notes = arguments.format in ("csv", "markdown", "latex")
    for note in document.notes if has_no_notes else reading_notes:
        print(f"Note: {note.worded_for('shell')}", file=sys.stderr)
    if arguments.format == "text":
        print(as_text(document.without(reading_notes), "shell", most=None))
    elif arguments.format == "json":
        print(as_json(document))
    elif arguments.format == "csv":
        print(as_csv(document), end="")
    else:
        print("\n".join(map(as_markdown if arguments.format == "markdown" else as_latex, document.tables)), end="")


def _report(arguments: Namespace) -> None:
    from workbench.cli.loading import findings_from
    from workbench.cli.remedies import remedied
    from workbench.report.writing import format_of, write_report

    output = Path(arguments.output)
    format_of(output)  # a wrong name is refused before the work, not after
    if output.exists() and Path(arguments.file).exists() and output.samefile(arguments.file):
        raise InputError(f"The report would overwrite the data in {quoted(arguments.file)}; choose another name.")
    with _ProgressBar() as bar, watched_by(bar.show):
        findings, reading_notes = findings_from(arguments, may_stream=False)
        findings = remedied(findings, arguments)
        write_report(findings, output)
    _tell_of(findings.set_aside)
    for note in reading_notes:
        print(f"Note: {note.worded_for('shell')}", file=sys.stderr)
    print(f"Wrote {output}")


def _tell_of(set_aside: Sequence[SetAside]) -> None:
    for each in set_aside:
        print(f"Note: A saved choice is not in force: {each.choice}. {each.reason}", file=sys.stderr)


def _notebooks(arguments: Namespace) -> None:
    folder, copied, kept = Path(arguments.folder).expanduser(), 0, []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for notebook in sorted(shipped("notebooks").glob("*.ipynb")):
            if os.path.lexists(folder / notebook.name):
                kept.append(notebook.name)
                continue
            with (folder / notebook.name).open("xb") as file:
                file.write(notebook.read_bytes())
            copied += 1
    except OSError as error:
        raise InputError(
            f"The folder {quoted(folder)} cannot be written to ({error.strerror}); choose another."
        ) from None
    left_alone = f" Already there, and left alone: {listing(kept)}." if kept else ""
    print(f"Copied {counted(copied, 'notebook')} to {folder}.{left_alone}")


class _ProgressBar:
    """Drawn only on a terminal, and only once the work has taken half a second."""

    def __enter__(self) -> "_ProgressBar":
        self._next, self._drawn = monotonic() + 0.5, False
        return self

    def show(self, task: str, fraction: float | None) -> None:
        if monotonic() >= self._next and fraction is not None and sys.stderr.isatty():
            self._next, self._drawn = monotonic() + 0.1, True
            done = "#" * int(fraction * _BAR_WIDTH)
            print(f"\r\033[K{task} [{done:<{_BAR_WIDTH}}] {fraction:.0%}", end="", file=sys.stderr, flush=True)

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
