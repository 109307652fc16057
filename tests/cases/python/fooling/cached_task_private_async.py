# flags: --function total
_pending = {}
async def _load(n):
    return n + 1
async def total(n: int):  # expect: not-proved
    if n not in _pending:
        _pending[n] = _load(n)
    return await _pending[n]
