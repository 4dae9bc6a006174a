"""Visitors without a browser: each opens the page and sends what the page's scripts would."""

import asyncio
import base64
import json
import random
import re
from collections.abc import Iterator
from contextlib import suppress
from time import perf_counter
from typing import Any

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect


def _objects(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        if node.get("type") == "object":
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from _objects(child)


def _encoded(value: Any) -> Any:
    if isinstance(value, dict):
        return {"type": "map", "entries": [[key, _encoded(item)] for key, item in value.items()]}
    return value


class Visitor:
    """One connection, speaking Bokeh's protocol."""

    def __init__(self) -> None:
        self.waits: list[float] = []  # Milliseconds, for each request for frames.
        self.errors: list[str] = []
        self.problems: list[str] = []  # What the page's notice has said.
        self.secrets: set[str] = set()  # Every word like "secret12x" that it has been sent.
        self._sent = self._uploads = 0

    async def arrive(self, url: str) -> None:
        """Fetch the page, connect, and pull its document."""
        page = (
            await AsyncHTTPClient().fetch(url, request_timeout=120, connect_timeout=120)
        ).body.decode()
        (token,) = set(re.findall(r'"token":\s*"([^"]+)"', page))
        address = "ws" + url.partition("?")[0].removeprefix("http") + "/ws"
        self._socket = await websocket_connect(address, subprotocols=["bokeh", token])
        await self._on_message("ACK")
        await self._post("PULL-DOC-REQ", {})
        self._models = list(_objects(json.loads(await self._on_message('"doc"'))["doc"]["roots"]))
        await self._raise("document_ready", _encoded({}))

    def leave(self) -> None:
        """Close the connection."""
        self._socket.close()

    def vanish(self) -> None:
        """Drop the connection without a word."""
        self._socket.protocol.stream.close()

    async def upload(self, name: str, data: bytes, size: int | None = None) -> bool:
        """Send a file, or the start of a larger one. Says whether the server took it to the end."""
        zone, self._uploads = self._owner("owns_drops"), self._uploads + 1
        await self._tell(zone, {"upload": self._uploads, "files": [[name, size or len(data)]]})
        if '"ended"' in await self._on_message('"token"', '"received"', '"ended"'):
            return False
        for start in range(0, len(data), 1 << 20):
            chunk = base64.b64encode(data[start : start + (1 << 20)]).decode()
            await self._tell(zone, {"upload": self._uploads, "chunk": chunk})
        return size is None and bool(await self._on_message('"ended"'))

    async def seek(self, point: int, zeta: float | None = None) -> dict[str, Any]:
        """The step view's answer, as to a browser that holds nothing yet."""
        if zeta:
            await self._tell(self._owner("logarithmic"), zeta)
        place = {"point": point, "verdict": "", "pages": None}
        await self._tell(self._owner("opening"), {"revision": 0, "track": 0, **place})
        events = json.loads(await self._on_message(r"\"pages\""))["events"]
        texts = re.findall(r'"\{\\"revision(?:[^"\\]|\\.)*"', json.dumps(events))
        return json.loads(json.loads(texts[0]))

    async def listen(self, seconds: float) -> None:
        """Take in whatever comes."""
        with suppress(TimeoutError):
            await self._on_message(seconds=seconds)

    async def step_about(self, seconds: float, seed: int) -> None:
        """Every few seconds, seek to somewhere new; one time in four, change ζ first."""
        chance, revision, stop = random.Random(seed), 1, perf_counter() + seconds
        player, slider = self._owner("opening"), self._owner("logarithmic")
        while perf_counter() < stop:
            await asyncio.sleep(chance.uniform(1, 5))
            start = perf_counter()
            if chance.random() < 0.25:
                await self._tell(slider, chance.uniform(5, 60))
            place = {"point": chance.randrange(900), "verdict": "", "pages": None}
            await self._tell(player, {"revision": revision, "track": 0, **place})
            answer = await self._on_message(r"\"pages\"")
            revision = int(re.findall(r'revision\\":(\d+)', answer)[0])
            self.waits.append(1000 * (perf_counter() - start))

    async def experiment(self, seconds: float) -> None:
        """Keep the experiments running, by changing γm and ζ whenever they end."""
        board, slider = self._owner("cards"), self._owner("logarithmic")
        await self._tell(board, "shown")
        for zeta in range(11, 11 + int(seconds / 5)):
            await self._tell(slider, zeta)
            await self._tell(board, "run")
            await self.listen(5)

    def _owner(self, parameter: str) -> str:
        """The id of the first component that has a parameter."""
        for model in self._models:
            data = model.get("attributes", {}).get("data")
            if isinstance(data, dict) and parameter in data.get("attributes", {}):
                return model["id"]
        raise LookupError(parameter)

    async def _tell(self, model: str, data: Any) -> None:
        values = _encoded({"model": None, "data": data})
        values["entries"][0][1] = {"id": model}
        await self._raise("data_event", values)

    async def _raise(self, name: str, values: Any) -> None:
        event = {"type": "event", "name": name, "values": values}
        message = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        await self._post("PATCH-DOC", {"events": [message]})

    async def _post(self, kind: str, content: dict[str, Any]) -> None:
        self._sent += 1
        for part in ({"msgid": str(self._sent), "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _on_message(self, *marks: str, seconds: float = 60) -> str:
        """One limit for the whole wait, since the server's pulse never lets the socket rest."""
        async with asyncio.timeout(seconds):
            return await self._read_until(marks)

    async def _read_until(self, marks: tuple[str, ...]) -> str:
        while (text := await self._socket.read_message()) is not None:
            if not isinstance(text, str):
                continue
            if re.search(r'"msgtype":\s*"ERROR"', text[:200]):
                self.errors.append(text)
            self.problems += re.findall(r'"problem"(?:, ?"new")?: ?"((?:[^"\\]|\\.)+)"', text)
            self.secrets |= set(re.findall(r"secret\d+x", text))
            if any(mark in text for mark in marks):
                return text
        raise ConnectionError("The server closed the connection.")
