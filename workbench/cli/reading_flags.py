"""The flags that settle how a file is read."""

import argparse


def add_reading_flags(command: argparse.ArgumentParser) -> None:
    reading = command.add_argument_group("settling how FILE is read")
    reading.add_argument("--sheet", metavar="NAME")
    reading.add_argument("--cells", metavar="RANGE", help="the table's corners, such as B4:M11, or B4:M to the end")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1252")
    reading.add_argument("--separator", metavar="CHARACTER", type=lambda text: "\t" if text in ("tab", "\\t") else text)
    reading.add_argument("--decimal", choices=(".", ","), metavar="MARK", help=". or ,")
    reading.add_argument("--header", type=int, metavar="ROW", help="the row of column names, from 1; 0 for none")
    reading.add_argument("--units-row", action=argparse.BooleanOptionalAction, help="whether units follow the header")
    reading.add_argument(
        "--totals", action=argparse.BooleanOptionalAction, help="skip all or none of the rows that look like summaries"
    )
    reading.add_argument(
        "--merge-levels", action=argparse.BooleanOptionalAction, help="merge all or no spellings of a level"
    )
    reading.add_argument("--missing", metavar="CODES", help='codes for a missing value, such as -999 or "-9; age=99"')
    reading.add_argument(
        "--fill-down", action=argparse.BooleanOptionalAction, help="whether blanks under a label mean the same label"
    )
    reading.add_argument(
        "--accounting", action=argparse.BooleanOptionalAction, help="whether (8.71) and 8.71- are negative"
    )
