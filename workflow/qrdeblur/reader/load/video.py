"""The frames of a clip, through PyAV, one at a time.

FFmpeg gets an open file with no name, the one format to read it as, and no protocols. So it can follow no
playlist, pattern or address.
"""

from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from types import SimpleNamespace
from typing import Any, BinaryIO

import av

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.containers import is_cut_short
from qrdeblur.reader.load.display import Display
from qrdeblur.reader.load.pages import Page, Selection
from qrdeblur.reader.load.pipes import Pipe
from qrdeblur.reader.load.pixels import MAX_PIXELS, check_size

DECODING_THREADS = 2  # so that the next frame is decoded while this one is searched
# Before release 19, PyAV refuses a clip whose title is not in UTF-8, unless it is told otherwise.
ANY_METADATA: Any = {"metadata_errors": "ignore"} if int(av.__version__.split(".")[0]) < 19 else {}
NO_PROTOCOLS = {"protocol_whitelist": "none"}
NO_WAIT = {
    "analyzeduration": "100000",
    "fpsprobesize": "0",
}  # FFmpeg would study five seconds of a stream first.
WITH_ALPHA = {"vp8": "libvpx", "vp9": "libvpx-vp9"}  # FFmpeg's own decoders of these leave it out.


def frames(file: BinaryIO, kind: str, selection: Selection) -> Iterator[Page]:
    """The chosen frames, as a player shows them. Those of further video streams follow the main one's.

    Damage is passed over, and reported when all that is left has been given.
    """
    cut_short = is_cut_short(file, kind)
    with _opened(file, kind, cut_short) as container:
        streams = _picture_streams(container)
        known = [stream for stream in streams if stream.codec_context is not None]
        indices, last = [stream.index for stream in known], sum(_length(container, each) for each in known)

    def streams_in_turn() -> Generator[tuple[Any, Any], None, None]:
        for index in indices:
            with _opened(file, kind, cut_short) as container:  # Not every format can be wound back.
                yield container, container.streams[index]

    unknown = None
    if len(known) < len(streams):
        unknown = "one of the clip's video streams" if known else "the clip"
    with closing(streams_in_turn()) as opened:
        yield from _chosen(opened, selection, last, unknown, cut_short)


def live_frames(pipe: Pipe, kind: str, selection: Selection) -> Iterator[Page] | None:
    """Those of a pipe, as they come. It is None unless there is just one video stream, and it can be decoded."""
    nameless: Any = SimpleNamespace(read=pipe.read)
    try:
        container = av.open(nameless, "r", kind, container_options=NO_PROTOCOLS | NO_WAIT, **ANY_METADATA)
    except av.FFmpegError:
        return None
    streams = container.streams.video
    if len(streams) != 1 or streams[0].codec_context is None:
        container.close()
        return None
    pipe.let_go()

    def frames() -> Iterator[Page]:
        with container:
            yield from _chosen([(container, streams[0])], selection, live=True)

    return frames()


def _chosen(
    streams: Iterable[tuple[Any, Any]],
    selection: Selection,
    last: int = 0,
    unknown: str | None = None,
    cut_short: bool = False,
    *,
    live: bool = False,
) -> Iterator[Page]:
    """The pages of each container's stream, and then the clip's faults. `unknown` names a stream with no decoder."""
    number, chosen, damaged_at = 0, False, 0
    for container, stream in streams:
        display, before = Display(stream), number
        for frame, time in _timed(_decoded(container, stream, live), stream):
            # A clip that was trimmed may start before a whole frame.
            if (frame is None or frame.is_corrupt) and number > before:
                damaged_at = damaged_at or number
            if frame is None:
                continue
            number += 1
            if selection.has_frame(number):
                chosen = True
                yield Page(display.picture(frame), number, min(last, selection.last) or None, time)
            if number == selection.last:
                return
    if unknown:
        raise QRDeblurError(f"the codec of {unknown} is not supported")
    if cut_short:
        raise QRDeblurError(
            f"the clip is truncated {f'after frame {number}' if number else 'before any frame'}"
        )
    if damaged_at or not number:
        raise QRDeblurError(
            f"the clip is damaged {f'near frame {damaged_at}' if number else 'or has no frame'}"
        )
    if not chosen:
        raise QRDeblurError(f"no frame asked for is there: the clip ends with frame {number}")


def _opened(file: BinaryIO, kind: str, cut_short: bool) -> Any:
    file.seek(0)
    nameless: Any = SimpleNamespace(read=file.read, seek=_forgiving(file), tell=file.tell)
    try:
        return av.open(nameless, "r", kind, container_options=NO_PROTOCOLS, **ANY_METADATA)
    except (av.FFmpegError, OSError) as error:
        state = "truncated" if cut_short else "truncated or damaged"
        raise QRDeblurError(f"the clip is {state}: its list of frames cannot be read") from error


def _forgiving(file: BinaryIO) -> Any:
    """`file.seek`, failing as FFmpeg expects. PyAV would print an exception that is raised inside its call."""

    def seek(offset: int, whence: int) -> int:
        try:
            return file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1

    return seek


def _picture_streams(container: Any) -> list[Any]:
    """The video streams but for cover pictures, the main one first."""
    moving = [
        each for each in container.streams.video if not each.disposition & av.stream.Disposition.attached_pic
    ]
    if not moving:
        raise QRDeblurError("the file holds no video")
    best = container.streams.best("video")
    return sorted(moving, key=lambda stream: stream is not best)


def _length(container: Any, stream: Any) -> int:
    """The number of frames, or an estimate, for showing progress. It is 0 if nothing tells."""
    return stream.frames or round((container.duration or 0) / av.time_base * float(stream.average_rate or 0))


def _decoded(container: Any, stream: Any, live: bool) -> Iterator[Any]:
    """Each frame, and None at each place that cannot be decoded."""
    codec = stream.codec_context
    check_size(codec.width or 1, codec.height or 1)
    has_alpha = any((key.lower(), value) == ("alpha_mode", "1") for key, value in stream.metadata.items())
    if has_alpha and (name := WITH_ALPHA.get(codec.name)) in av.codecs_available:
        codec = av.CodecContext.create(name, "r")
    codec.options = {"max_pixels": str(MAX_PIXELS)}
    # A thread for each frame would hold the latest one back.
    codec.thread_type, codec.thread_count = "SLICE" if live else "AUTO", DECODING_THREADS

    def decode(packet: Any) -> list[Any]:
        try:
            return codec.decode(packet)
        except av.FFmpegError:
            return [None]

    try:
        for packet in container.demux(stream):
            if packet.size:  # An empty packet would tell the decoder that the clip has ended.
                yield from decode(packet)
    except (av.FFmpegError, OSError):
        yield None
    except IndexError:  # PyAV may raise it after the last packet, if a stream began late in the file.
        pass
    yield from decode(None)


def _timed(decoded: Iterator[Any], stream: Any) -> Iterator[tuple[Any, float]]:
    """Each with its seconds since the first. Where a time is missing or goes back, the frame rate stands in."""
    period, tick = 1 / float(stream.guessed_rate or stream.average_rate or 30), float(stream.time_base or 0)
    start, time = None, 0.0
    for frame in decoded:
        if frame is not None:
            stated = (frame.pts or 0) * tick  # `frame.time` fails in some releases of PyAV.
            time = stated if start is None or stated > time else time + period
            start = time if start is None else start
        yield frame, round(time - (start or 0), 6)
