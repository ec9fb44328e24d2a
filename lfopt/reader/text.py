"""Bytes as text."""


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    return content.decode(encoding or "utf-8-sig"), "utf-8"
