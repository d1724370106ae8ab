"""The server's routes."""

from pathlib import Path
from typing import Annotated

from fastapi import FastAPI, Query, Request, Response, Security
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.security import HTTPBearer
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from qrdeblur import __version__
from qrdeblur.web import schema
from qrdeblur.web.access import Access
from qrdeblur.web.limits import MOST_BUDGET, Refusal, Settings
from qrdeblur.web.reading import reading
from qrdeblur.web.responses import EventLines, answer, refused
from qrdeblur.web.uploads import UploadLimit
from qrdeblur.web.work import EXAMPLE
from qrdeblur.web.workers import Pool

PAGE = Path(__file__).parent / "page"

Parameters = Annotated[schema.Parameters, Query()]


def application(settings: Settings, pool: Pool) -> FastAPI:
    app = FastAPI(
        title="qrdeblur",
        summary="Read blurred QR codes.",
        version=__version__,
        # These two pages load their scripts from elsewhere, and telemetry can be switched on by the environment.
        docs_url=None,
        redoc_url=None,
        telemetry={"auto_configure": False, "tracing": False, "metrics": False, "logs": False},
        # This only describes the token. Access checks it.
        dependencies=[Security(HTTPBearer(auto_error=False))] if settings.token else [],
    )
    app.add_middleware(Access, token=settings.token)
    app.add_middleware(UploadLimit, most_bytes=settings.upload_bytes)
    for kind in (Refusal, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _explain)

    @app.post("/read", operation_id="read", responses=schema.ANSWERS, openapi_extra=schema.UPLOAD)
    async def read(request: Request, parameters: Parameters) -> Response:
        """Read every QR code in a picture, a document or a clip."""
        async with reading(request, parameters, pool, illustrated=False) as events:
            [record] = [event["record"] async for event in events if event["kind"] == "record"]
        return answer(record, 422 if record["status"] == "bad_file" else 200)

    @app.head("/health", include_in_schema=False)
    @app.get("/health", operation_id="health")
    async def health() -> schema.Health:
        """The server's version, load and limits."""
        return schema.Health(
            version=__version__,
            workers=pool.size,
            idle=pool.idle,
            requests=pool.requests,
            max_upload_bytes=settings.upload_bytes,
            max_budget=MOST_BUDGET,
        )

    @app.post("/follow", include_in_schema=False)
    async def follow(request: Request, parameters: Parameters) -> Response:
        """`read` with progress. This and the next are the page's own, and change with it."""
        return EventLines(reading(request, parameters, pool, illustrated=False))

    @app.post("/illustrate", include_in_schema=False)
    async def illustrate(request: Request, parameters: Parameters) -> Response:
        """`read` with progress and pictures."""
        return EventLines(reading(request, parameters, pool, illustrated=True))

    @app.head("/", include_in_schema=False)
    @app.get("/", include_in_schema=False)
    async def page() -> Response:
        return FileResponse(PAGE / "index.html")

    @app.get("/page/example.jpg", include_in_schema=False)
    async def example() -> Response:
        return FileResponse(EXAMPLE)

    app.mount("/page", StaticFiles(directory=PAGE))
    return app


async def _explain(request: Request, error: Exception) -> Response:
    """Every refusal has one shape. FastAPI's own would also repeat the input, which may be a password."""
    if isinstance(error, RequestValidationError):
        faults = (
            f"{each['loc'][1]}: {each['msg'].removeprefix('Value error, ')}"
            if each["type"] != "extra_forbidden"
            else f"there is no parameter {each['loc'][1]!r}, only {', '.join(schema.Parameters.model_fields)}"
            for each in error.errors()
        )
        return refused(Refusal(400, "; ".join(faults)))
    if isinstance(error, HTTPException):
        return answer({"error": error.detail}, error.status_code, error.headers)
    assert isinstance(error, Refusal)
    return refused(error)
