# flags: --execute --timeout 10 --function Query.text
import copy


class Query:
    def __init__(self, table: str):
        self._table, self._limit, self._text = table, 0, None

    def limit(self, n: int) -> "Query":
        other = copy.copy(self)
        other._limit = n
        return other

    def text(self) -> str:  # expect: impure stale-after-setter
        if self._text is None:
            self._text = f"{self._table} {self._limit}"
        return self._text
