"""HTTP/1.1 over a connection that stays open. http.client takes longer over an answer than the bench over a reading."""

from __future__ import annotations

import socket
from typing import Mapping


class Wire:
    def __init__(self, connected: socket.socket, headers: Mapping[str, str]) -> None:
        self._socket, self._answers = connected, connected.makefile("rb")
        self._headers = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        self.closed = False

    def exchange(self, method: str, path: str, body: bytes, kind: str) -> tuple[int, bytes]:
        """The status and the body of the answer. Whatever is amiss is an OSError."""
        head = f"{method} {path} HTTP/1.1\r\n{self._headers}Content-Type: {kind}\r\nContent-Length: {len(body)}\r\n\r\n"
        self._socket.sendall(head.encode() + body)
        try:
            status = int(self._line()[9:12])
            fields = dict(line.lower().partition(b":")[::2] for line in iter(self._line, b""))
            answer = self._body(fields)
        except ValueError as error:
            raise OSError("its answer is not HTTP") from error
        if b"close" in fields.get(b"connection", b""):
            self.close()
        return status, answer

    def close(self) -> None:
        self.closed = True
        self._answers.close()
        self._socket.close()

    def _body(self, fields: Mapping[bytes, bytes]) -> bytes:
        if b"content-length" in fields:
            return self._exactly(int(fields[b"content-length"]))
        if b"chunked" not in fields.get(b"transfer-encoding", b""):
            rest = self._answers.read()
            self.close()
            return rest
        chunks = []
        while length := int(self._line().partition(b";")[0], 16):
            chunks.append(self._exactly(length))
            self._line()
        while self._line():
            pass
        return b"".join(chunks)

    def _line(self) -> bytes:
        if not (line := self._answers.readline(1 << 16)).endswith(b"\n"):
            raise OSError("it closed the connection")
        return line.rstrip()

    def _exactly(self, length: int) -> bytes:
        if len(data := self._answers.read(length)) != length:
            raise OSError("its answer was cut short")
        return data
