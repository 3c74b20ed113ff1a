def start(words: bytes, source: bytes, /) -> tuple[int, int, int]:
    """Runs a command line on `source` in a child. Returns its process id, and pipes of its output and its errors."""
