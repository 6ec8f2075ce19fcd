"""Prints measurements as Markdown."""

Rows = list[list[object]]


def duration(seconds: float) -> str:
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, unit = next((pair for pair in units if seconds >= pair[0]), (1e-9, "ns"))
    return f"{float(f'{seconds / scale:.3g}'):g} {unit}"


def times(ratio: float) -> str:
    """A large ratio, to the two digits that its rounded times bear out."""
    return f"{float(f'{ratio:.2g}'):,.0f}×"


def print_table(title: str, header: list[str], rows: Rows) -> None:
    print(f"\n## {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
