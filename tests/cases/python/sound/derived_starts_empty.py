class Query:
    def __init__(self, table: str, limit: int = 0):
        self._table, self._limit, self._text = table, limit, None

    def limit(self, n: int) -> "Query":
        return Query(self._table, n)

    def text(self) -> str:  # expect: pure
        if self._text is None:
            self._text = f"{self._table} {self._limit}"
        return self._text
