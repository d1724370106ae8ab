"""What `qrdeblur read` says when its run ends: the counts, and how a hint did or could do."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator

from qrdeblur.cli.terminal import counted
from qrdeblur.forms.hint import Hint
from qrdeblur.reader.batch.jobs import Outcome

SHOWN = 80  # characters of a payload


class Summary:
    """Of the files that have ended.

    Attributes:
        causes: Those of the codes that were found but not read.
    """

    def __init__(self, files: int, hint: Hint | None) -> None:
        self.files, self.hint = files, hint
        self.statuses: Counter[str] = Counter()
        self.causes: Counter[str] = Counter()
        self.texts: Counter[str] = Counter()

    def add(self, outcome: Outcome) -> None:
        self.statuses[outcome.status] += 1
        self.causes.update(diagnosis.cause for diagnosis in outcome.reading.diagnoses)
        self.texts.update(code.text for code in outcome.reading)

    def counts(self) -> Iterator[str]:
        done, statuses = self.statuses.total(), self.statuses
        files = counted(self.files, "file") if done == self.files else f"{done} of {self.files} files"
        counts = {
            "gave none": statuses["not_found"] + statuses["not_recovered"],
            "could not be opened": statuses["bad_file"],
        }
        remarks = "".join(f"; {count} {what}" for what, count in counts.items() if count)
        yield f"read {counted(self.texts.total(), 'code')} in {files}{remarks}"
        if self.causes:
            failures = [*self.causes.most_common(), ("no code found", statuses["not_found"])]
            yield "not read, by cause: " + ", ".join(f"{count} {cause}" for cause, count in failures if count)

    def on_hints(self) -> Iterator[str]:
        if not self.hint:
            yield from self._suggestion()
            return
        if self.hint.shapes and self.texts and not any(map(self.hint.allows, self.texts)):
            yield f"--expect matched {self._none_of_them}. It must match a whole payload, such as {self._example}"
        if self.hint.listed and self.hint.listed != ((),):
            yield from self._on_list(self.hint)

    def _suggestion(self) -> Iterator[str]:
        if len(self.texts) > 1 and (self.causes or self.statuses["not_found"]):
            from qrdeblur.forms.suggestion import shared_pattern

            if pattern := shared_pattern(self.texts):
                yield f"the payloads share a form, which may help with the rest: --expect {shlex.quote(pattern)}"

    def _on_list(self, hint: Hint) -> Iterator[str]:
        # A long list takes longer to split than one easy code takes to read.
        is_one_code = self.files == self.texts.total() == 1 and isinstance(hint.listed, str)
        if is_one_code and len(hint.listed) > 10**6 and next(iter(self.texts)) in hint.listed:
            return
        columns = [list(dict.fromkeys(str(cell).strip() for cell in column)) for column in hint.columns]
        read = {text.strip() for text in self.texts}
        # Of a table's columns, the payloads' is the one that holds most of those that were read.
        entries = max(columns, key=lambda column: len(read.intersection(column)))
        if seen := len(read.intersection(entries)):
            has_header = entries[0] not in read and _is_header(entries[0]) and not _is_header(entries[-1])
            yield f"{seen} of the {len(entries) - has_header} entries in the list {'was' if seen == 1 else 'were'} seen"
        elif all(len(column) <= 1 and all(map(_is_header, column)) for column in columns):
            yield f"the list has only one row, which looks like a header: {entries[0][:SHOWN]}"
        elif read:
            yield f"the list held {self._none_of_them}. It must give whole payloads, such as {self._example}"

    @property
    def _none_of_them(self) -> str:
        count = self.texts.total()
        return f"none of the {count} codes that were read" if count > 1 else "nothing that was read"

    @property
    def _example(self) -> str:
        text = next(iter(self.texts))
        return text if len(text) <= SHOWN else f"{text[:SHOWN]}..."


def _is_header(cell: str) -> bool:
    return not re.search(r"\d|://", cell)
