# flags: --function can_spell
def _covers(rest: str, tiles: tuple[str, ...], solved=None) -> bool:
    if solved is None:
        solved = {}
    if not rest:
        return True
    if rest not in solved:
        solved[rest] = any(
            _covers(rest[len(tile):], tiles, solved)
            for tile in tiles
            if tile and rest.startswith(tile)
        )
    return solved[rest]


def can_spell(word: str, tiles: tuple[str, ...]) -> bool:  # expect: pure
    if len(word) > 40:
        raise ValueError("word does not fit on the board")
    return _covers(word.lower(), tiles)
