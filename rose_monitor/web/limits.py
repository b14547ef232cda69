"""How much a request may carry."""

from rose_monitor.files import MEGABYTE

LARGEST_UPLOAD = 10 * MEGABYTE
LARGEST_REQUEST = 15 * MEGABYTE
"""An upload travels on from page to page, as text."""
LARGEST_FORM = MEGABYTE
