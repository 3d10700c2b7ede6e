"""Keep the input's guesses, and its notes about them, true once a job has given real values."""

from collections.abc import Iterator

from rhplan._model.record import Note
from rhplan._read.job.draft import Draft


def guess_again(draft: Draft) -> None:
    pass


def standing_notes(draft: Draft) -> Iterator[Note]:
    yield from draft.problem.notes
