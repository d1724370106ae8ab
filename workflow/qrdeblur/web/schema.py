"""The API's parameters and answers, from which FastAPI checks requests and writes the OpenAPI description."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from qrdeblur.reader.results import DEFAULT_BUDGET, Cause, Part
from qrdeblur.web.limits import MOST_BUDGET

Corners = list[tuple[float, float]]


class Parameters(BaseModel):
    """The options of `qrdeblur.read`, but for `expect_list`, which may be a path."""

    model_config = ConfigDict(extra="forbid")

    budget: float = Field(DEFAULT_BUDGET, gt=0, le=MOST_BUDGET, description="The most seconds for each page.")
    corners: str | None = Field(None, description="Read only the code at these pixels: X,Y,X,Y,X,Y,X,Y.")
    max_codes: int | None = Field(None, ge=1, description="Stop at this many codes.")
    encoding: str | None = Field(None, description="The character set of codes that declare none.")
    pages: str | None = Field(None, description="Only these pages or frames, such as 1,4-6,20-.")
    every: int = Field(1, ge=1, description="Read one frame of a clip in so many.")
    password: str | None = Field(None, description="That of a locked PDF.")
    expect: list[str] = Field([], description="Regular expressions that whole payloads may match.")

    @field_validator("corners")
    @classmethod
    def _has_eight_numbers(cls, text: str | None) -> str | None:
        if text is not None and len(_numbers(text)) != 8:
            raise ValueError("expected eight numbers between commas, the x and y of four corners")
        return text

    def arguments(self) -> dict[str, Any]:
        return self.model_dump() | {"corners": self.corners and _numbers(self.corners)}


class Code(BaseModel):
    text: str = Field(description="The payload as text.")
    base64: str = Field(description="The payload's exact bytes.")
    corners: Corners = Field(description="Pixels (x, y), clockwise from the code's own upper left.")
    method: str
    page: int
    time: float | None
    part: Part | None
    encoding: str
    encoding_guessed: bool
    eci: int | None
    hinted: bool = Field(description="Whether it was read with the help of `expect`.")
    version: int | str | None
    level: str | None
    mask: int | None
    pitch: float | None = Field(description="Its pixels a module.")
    blur: float | None = Field(description="The blur's extent in modules, if it was measured.")
    correction: float | None = Field(description="The share of its error correction that was used.")


class Diagnosis(BaseModel):
    """Why a code that was found could not be read."""

    corners: Corners
    cause: Cause
    advice: str
    page: int


class Message(BaseModel):
    """A payload that is split over several codes."""

    text: str | None
    base64: str | None
    total: int
    missing: list[int]
    error: str | None


class Record(BaseModel):
    """What `qrdeblur read --json` prints for a file."""

    file: str = Field(description="The upload's name, which is empty if it has none.")
    codes: list[Code]
    error: str | None = Field(description="Why the file gave no code, or could not be read to its end.")
    status: Literal["read", "not_found", "not_recovered", "bad_file"]
    unrecovered: list[Corners] = Field(description="Each code that was found but not read.")
    timed_out: bool = Field(description="Whether the budget ended the search.")
    diagnoses: list[Diagnosis] = Field(description="One for each of `unrecovered`, the likeliest code first.")
    messages: list[Message]


class Refused(BaseModel):
    error: str


class Health(BaseModel):
    status: Literal["ok"] = "ok"
    version: str
    workers: int
    idle: int = Field(description="The workers that are warm and free.")
    requests: int = Field(description="Those that are uploading, waiting or being read.")
    max_upload_bytes: int
    max_budget: float


# The upload is parsed by hand, since FastAPI would take all of it before a full queue could refuse it.
UPLOAD = {
    "requestBody": {
        "required": True,
        "content": {
            "multipart/form-data": {
                "schema": {
                    "type": "object",
                    "required": ["file"],
                    "properties": {"file": {"type": "string", "format": "binary"}},
                }
            },
            "application/octet-stream": {"schema": {"type": "string", "format": "binary"}},
        },
    }
}
ANSWERS: dict[int | str, dict[str, Any]] = {
    200: {"model": Record, "description": "The file was searched, whether or not it gave a code."},
    400: {"model": Refused, "description": "A parameter is wrong, or there is no file."},
    413: {"model": Refused, "description": "The upload is too large."},
    422: {"model": Record, "description": "The file cannot be opened, or is damaged."},
    503: {"model": Refused, "description": "The queue is full."},
    "default": {"model": Refused, "description": "Any other refusal or failure."},
}


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        return []
