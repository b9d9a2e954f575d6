"""Pins today's value where a recorded one was wrong or was reworded, in a file of your own in `corrections/`.

    python -m tests.promises.correct my-wording
    python -m tests.promises.correct welch-coefficients "welch.fit()" kept/welch --reason "They ignored Welch's error."

The first word names the file. Any further words pick the records whose names contain them; with none, all are run.

Without a reason, only sentences that still have all their numbers are pinned. With one, the named records' other
changes are too. Each pin is printed, to be read before it is committed: it only stops a value from moving again, so
a test elsewhere has to show that the value is right. Run the same command again to renew a file, as after a rebase.
"""

import argparse
import json
import sys

from tests.promises.comparing import differences, is_rewording
from tests.promises.records import CORRECTIONS, RECORDED, corrections, pins_of, promised, today

REWORDED = "Reworded; no number changed."


def corrected(files, own, names, reason):
    """The new content of the file called `own`, and the names of the records that are left for want of a reason."""
    before = files.get(own, {"reason": REWORDED, "pins": []})
    file = {"reason": reason or before["reason"], "pins": list(before["pins"])}
    files, unexplained = files | {own: file}, []
    for name in names:
        now = today(name)
        if not list(differences(name, promised(name, files), now)):
            continue
        if reason or file["reason"] == REWORDED:  # the file's own pins are replaced, unless another has built on them
            last = max((pin["turn"] for pin in pins_of(name, files)), default=0)
            file["pins"] = [pin for pin in file["pins"] if (pin["name"], pin["turn"]) != (name, last)]
        turn = 1 + max((pin["turn"] for pin in pins_of(name, files)), default=0)
        found = list(differences(name, promised(name, files), now))
        accepted = [each for each in found if reason or is_rewording(name, each)]
        for at, was, value in accepted:
            print(f"{name} {at or ''}\n  was {was!r}\n  now {value!r}")
            file["pins"].append({"name": name, "turn": turn, "at": at, "now": value})
        if len(accepted) < len(found):
            unexplained.append(name)
    return file, unexplained


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file")
    parser.add_argument("records", nargs="*")
    parser.add_argument("--reason")
    arguments = parser.parse_intermixed_args()
    if arguments.reason and not arguments.records:
        parser.error("Name the records that this reason is for.")
    if unknown := [word for word in arguments.records if not any(word in name for name in RECORDED)]:
        parser.error(f"No record's name contains {unknown[0]!r}.")
    names = [name for name in RECORDED if any(word in name for word in arguments.records or [""])]
    file, unexplained = corrected(corrections(), arguments.file, names, arguments.reason)
    path = CORRECTIONS / f"{arguments.file}.json"
    if file["pins"]:
        pins = ",\n".join(json.dumps(pin, ensure_ascii=False, separators=(",", ":")) for pin in file["pins"])
        reason = json.dumps(file["reason"], ensure_ascii=False)
        path.write_text(f'{{"reason": {reason}, "pins": [\n{pins}\n]}}\n', encoding="utf-8")
    else:
        path.unlink(missing_ok=True)
    if unexplained:
        sys.exit("More than wording has changed in these, so they need a --reason:\n  " + "\n  ".join(unexplained))


if __name__ == "__main__":
    main()
