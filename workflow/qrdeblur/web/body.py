"""The file in a request: the multipart field `file`, or else the whole body."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from tempfile import SpooledTemporaryFile
from typing import Any

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header
from starlette.datastructures import UploadFile
from starlette.requests import Request

from qrdeblur.reader.load.kinds import HEAD, kind_of
from qrdeblur.web.limits import Refusal

HELD_BYTES = 2**20  # A larger upload waits in a temporary file that has no name.
LONGEST_HEADERS = 2**14  # bytes, of a multipart field
FILE_TYPES = (b"image/", b"video/", b"application/pdf", b"application/octet-stream")
WHAT_TO_SEND = (
    "send the file's own bytes, as the body (curl --data-binary @photo.jpg) "
    "or in the multipart field 'file' (curl -F file=@photo.jpg)"
)


@asynccontextmanager
async def uploaded(request: Request) -> AsyncIterator[UploadFile]:
    """Clients often state no type or a wrong one, so what starts like a picture or a clip is always a file."""
    stated, options = parse_options_header(request.headers.get("content-type"))
    held: Any
    with SpooledTemporaryFile(HELD_BYTES) as held:
        upload = UploadFile(held, size=0)
        if stated.lower() == b"multipart/form-data":
            field = _Field()
            async for piece in field.content(request, options.get(b"boundary", b"")):
                await upload.write(piece)
            upload.filename, is_file = field.filename, field.filename is not None
            what = "the field 'file'"
        else:
            async for piece in request.stream():
                await upload.write(piece)
            is_file = bool(upload.size) and stated.lower().startswith(FILE_TYPES)
            what = "the body"
        await upload.seek(0)
        if not is_file and kind_of(await upload.read(HEAD)) is None:
            state = "is not a picture, a PDF or a clip" if upload.size else "is empty"
            raise Refusal(400, f"{what} {state}: {WHAT_TO_SEND}")
        await upload.seek(0)
        yield upload


class _Field:
    """The one field of a multipart body. Starlette's own parser would make text of one that has no file name."""

    def __init__(self) -> None:
        self.filename: str | None = None
        self._headers = bytearray()
        self._pieces: list[bytes] = []
        self._has_begun = self._has_ended = False

    async def content(self, request: Request, boundary: bytes) -> AsyncIterator[bytes]:
        callbacks: Any = {
            "on_header_begin": lambda: self._headers.extend(b"\n"),
            "on_header_field": lambda data, start, end: self._note(data[start:end].lower()),
            "on_header_value": lambda data, start, end: self._note(data[start:end]),
            "on_headers_finished": self._begin,
            "on_part_data": lambda data, start, end: self._pieces.append(data[start:end]),
            "on_part_end": self._end,
        }
        try:
            parser = MultipartParser(boundary, callbacks)
            async for chunk in request.stream():
                parser.write(chunk)
                yield b"".join(self._pieces)
                self._pieces.clear()
        except FormParserError:
            self._has_ended = False
        if not self._has_ended:
            raise Refusal(400, f"the body is not whole multipart data with a field: {WHAT_TO_SEND}")

    def _note(self, text: bytes) -> None:
        self._headers += text
        if len(self._headers) > LONGEST_HEADERS:
            raise Refusal(400, "the multipart field's headers are too long")

    def _begin(self) -> None:
        disposition = bytes(self._headers).partition(b"\ncontent-disposition")[2].partition(b"\n")[0]
        options = parse_options_header(disposition)[1]
        if self._has_begun or options.get(b"name") != b"file":
            raise Refusal(400, "expected one multipart field 'file' and no other: options go in the query")
        self._has_begun = True
        if (name := options.get(b"filename")) is not None:
            try:
                self.filename = name.decode()
            except UnicodeDecodeError:
                self.filename = name.decode("latin-1")

    def _end(self) -> None:
        self._has_ended = True
