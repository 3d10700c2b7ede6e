"""The flags that say how to read tables. Each sets the `TableOptions` field of the same name."""

import argparse

from rhplan._read.tables.options import CHOICES


def add_table_flags(group: argparse._ActionsContainer) -> None:
    def choice(flag: str, help: str) -> None:
        choices = CHOICES[flag.removeprefix("--").replace("-", "_")]
        group.add_argument(flag, choices=choices, type=type(choices[0]), help=help)

    add = group.add_argument
    add("--encoding", metavar="NAME", help="of text files, such as cp1252 or gbk (default: detected)")
    add(
        "--table",
        action="append",
        metavar="NAME=ROLE",
        help="the role of a sheet, file or variable, such as Sheet2=support, A=+x or old=ignore; repeatable",
    )
    add(
        "--column",
        action="append",
        metavar="HEADING=FIELD",
        help="the field in a column of the parts list, such as Gerät=tools; repeatable",
    )
    choice("--fastened-value", "the connection value that means fastened; the other is contact (default: 2)")
    add("--blocking-values", metavar="V,V", help="the values that block, when interference cells are graded")
    choice("--moving", "the part that moves in an interference matrix (default: row)")
    choice("--supported", "the part that is carried in a support matrix (default: row)")
    choice("--fitted-first", "the part that is fitted first in a precedence matrix (default: column)")
    choice("--opposite", "a direction of which only the opposite has a matrix (default: transpose)")
    choice("--direction-of", "the motion that the tables' directions describe (default: removal)")
    add("--direction-order", metavar="x+,x-,...", help="the order of directions in a table without headings")
    choice("--wide-layout", "the grouping of a wide matrix without headings (default: detected)")
    choice("--decimal", "the decimal mark of numbers stored as text (default: detected)")
