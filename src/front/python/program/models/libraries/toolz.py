"""The public name of `memoize`."""

from toolz.functoolz import memoize
