from collections.abc import Callable
from typing import Any, TypeAlias

from numpy.typing import NDArray

__version__: str
EMPTY_SCENARIO: str

Columns: TypeAlias = list[tuple[str, NDArray[Any] | list[str]]]
Outcome: TypeAlias = tuple[
    str,
    str,
    list[tuple[str, str]],
    list[tuple[str, Columns]],
    list[tuple[str, list[str], list[int], str, NDArray[Any]]],
]

def perform(
    arguments: list[str],
    inputs: dict[str, str | Columns],
    estimators: list[tuple[str, Callable[[NDArray[Any], NDArray[Any]], tuple[float, float | None]]]],
    threads: int,
    progress: Callable[[str, float | None], None],
) -> Outcome: ...
def main(arguments: list[str], launcher: list[str]) -> int: ...
