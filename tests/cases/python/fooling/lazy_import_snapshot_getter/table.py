from .core import get_rate
RATE = get_rate() * 2
