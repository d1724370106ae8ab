"""One request's way from its upload, through the queue, to a worker."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from starlette.requests import ClientDisconnect, Request

from qrdeblur.web.body import uploaded
from qrdeblur.web.limits import MOST_SECONDS, Refusal
from qrdeblur.web.schema import Parameters
from qrdeblur.web.work import Event, Task
from qrdeblur.web.workers import Pool


@asynccontextmanager
async def reading(
    request: Request, parameters: Parameters, pool: Pool, *, illustrated: bool
) -> AsyncIterator[AsyncIterator[Event]]:
    """The worker's events. Whatever ends them early is raised as a Refusal."""
    try:
        with pool.place_in_queue():
            async with (
                asyncio.timeout(MOST_SECONDS) as deadline,
                uploaded(request) as upload,
                _until_client_leaves(request, deadline),
                pool.worker() as worker,
            ):
                name, data = upload.filename or "", await upload.read()
                yield worker.run(Task(name, data, parameters.arguments(), illustrated))
    except TimeoutError:
        raise Refusal(504, f"the request took over {MOST_SECONDS} seconds: ask for fewer pages") from None
    except ClientDisconnect:
        raise Refusal(400, "the upload was cut short") from None
    except asyncio.CancelledError:  # Only uvicorn cancels a request, and it would log a traceback.
        raise Refusal(503, "the server is stopping") from None
    except OSError as error:
        raise Refusal(500, f"the upload cannot be held: {error.strerror}") from None


@asynccontextmanager
async def _until_client_leaves(request: Request, deadline: asyncio.Timeout) -> AsyncIterator[None]:
    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        if not deadline.expired():
            deadline.reschedule(0)

    watcher = asyncio.create_task(watch())
    try:
        yield
    finally:
        watcher.cancel()
