"""The frames of a clip, through PyAV, one at a time.

FFmpeg gets an open file with no name, the one format to read it as, and no protocols. So it can follow no
playlist, pattern or address.
"""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any, BinaryIO

import av
import cv2
import numpy as np
from PIL import Image

from qrdeblur.errors import QRDeblurError
from qrdeblur.reader.load.arrays import picture_from_array
from qrdeblur.reader.load.containers import is_cut_short
from qrdeblur.reader.load.pages import Page, Selection
from qrdeblur.reader.load.pixels import MAX_PIXELS, Picture, check_size

ORIENTATIONS = (1, 8, 3, 6)  # EXIF's numbers for 0 to 3 quarter turns anticlockwise
DECODING_THREADS = 2  # so that the next frame is decoded while this one is searched


def frames(file: BinaryIO, kind: str, selection: Selection) -> Iterator[Page]:
    """The chosen frames, upright. Damage is passed over, and reported when all that is left has been given."""
    cut_short = is_cut_short(file, kind)
    file.seek(0)
    nameless: Any = SimpleNamespace(read=file.read, seek=_forgiving(file), tell=file.tell)
    try:
        container = av.open(
            nameless, "r", kind, container_options={"protocol_whitelist": "none"}, metadata_errors="ignore"
        )
    except (av.FFmpegError, OSError) as error:
        state = "truncated" if cut_short else "truncated or damaged"
        raise QRDeblurError(f"the clip is {state}: its list of frames cannot be read") from error
    with container:
        stream = _picture_stream(container)
        last, period = _length(container, stream), 1 / float(stream.guessed_rate or stream.average_rate or 30)
        number, time, chosen, damaged_at, start = 0, 0.0, False, 0, None
        for frame in _decoded(container, stream):
            if frame is None or frame.is_corrupt:
                damaged_at = damaged_at or number  # A clip that was trimmed may start before a whole frame.
            if frame is None:
                continue
            number += 1
            time = (
                frame.time if frame.time is not None and (number == 1 or frame.time > time) else time + period
            )
            start = time if start is None else start
            if selection.has_frame(number):
                chosen = True
                yield Page(
                    _picture(frame), number, last and min(last, selection.last), round(time - start, 6)
                )
            if number == selection.last:
                return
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


def _forgiving(file: BinaryIO) -> Any:
    """`file.seek`, failing as FFmpeg expects. PyAV would print an exception that is raised inside its call."""

    def seek(offset: int, whence: int) -> int:
        try:
            return file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1

    return seek


def _picture_stream(container: Any) -> Any:
    moving = [
        each for each in container.streams.video if not each.disposition & av.stream.Disposition.attached_pic
    ]
    if not moving:
        raise QRDeblurError("the file holds no video")
    best = container.streams.best("video")
    stream = best if best in moving else moving[0]
    if stream.codec_context is None:
        raise QRDeblurError("the clip's codec is not supported")
    check_size(stream.codec_context.width or 1, stream.codec_context.height or 1)
    stream.codec_context.options = {"max_pixels": str(MAX_PIXELS)}
    stream.thread_type, stream.thread_count = "AUTO", DECODING_THREADS
    return stream


def _length(container: Any, stream: Any) -> int | None:
    """The number of frames, or an estimate, for showing progress."""
    return (
        stream.frames or round((container.duration or 0) / av.time_base * (stream.average_rate or 0)) or None
    )


def _decoded(container: Any, stream: Any) -> Iterator[Any]:
    """Each frame, and None at each place that cannot be decoded."""

    def decode(packet: Any) -> list[Any]:
        try:
            return stream.decode(packet)
        except av.FFmpegError:
            return [None]

    try:
        for packet in container.demux(stream):
            if packet.size:  # An empty packet would tell the decoder that the clip has ended.
                yield from decode(packet)
    except (av.FFmpegError, OSError):
        yield None
    yield from decode(None)


def _picture(frame: Any) -> Picture:
    """The luma plane is the grey picture, so most frames need no conversion of colour."""
    orientation = ORIENTATIONS[round(frame.rotation / 90) % 4]
    name, bits = frame.format.name, frame.format.components[0].bits
    if name.startswith("gray") and bits > 8:
        return picture_from_array(frame.to_ndarray(format="gray16le"), orientation)
    if not (name.startswith(("yuv", "nv")) and (bits == 8 or name.endswith("le"))):
        return picture_from_array(frame.to_ndarray(format="gray" if name == "gray" else "rgb24"), orientation)
    plane = frame.planes[0]
    rows = np.frombuffer(plane, np.uint8 if bits == 8 else np.uint16).reshape(frame.height, -1)
    luma: Any = rows[:, : frame.width]
    full = name.startswith("yuvj") or frame.color_range == av.video.reformatter.ColorRange.JPEG
    black, white = (0, 255) if full else (16, 235)
    gain = 255 / (white - black)
    grey = cv2.addWeighted(luma, gain / 2 ** (bits - 8), luma, 0, -gain * black, dtype=cv2.CV_8U)
    return Picture(
        np.asarray(grey, np.uint8), lambda: Image.fromarray(frame.to_ndarray(format="rgb24")), orientation
    )
