"""The public names of propcache."""

from propcache.api import cached_property, under_cached_property
