from .depot import BINS as STOCK
