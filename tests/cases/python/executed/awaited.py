# flags: --execute --function price
import asyncio

_prices = {}


async def price(item: int, count: int) -> int:  # expect: impure key-omits-argument
    if item not in _prices:
        await asyncio.sleep(0)
        _prices[item] = item * count
    return _prices[item]
