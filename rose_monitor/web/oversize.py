"""A request that is too large is read to its end and thrown away, and then refused by a page.

waitress would hang up on it, and a browser that is still sending shows only a broken connection.
"""

import copy
import sys
from typing import Any

from waitress.buffers import BytesIOBasedBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from waitress.receiver import FixedStreamReceiver

from rose_monitor.web.settings import LARGEST_REQUEST


class _Nowhere(BytesIOBasedBuffer):
    def append(self, s: Any) -> None:
        pass


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.content_length > LARGEST_REQUEST:  # The application refuses it by its length.
            nowhere: Any = _Nowhere()
            self.body_rcv = FixedStreamReceiver(self.content_length, nowhere)
            self.adj = copy.copy(self.adj)
            self.adj.max_request_body_size = sys.maxsize


class ForbearingChannel(HTTPChannel):
    parser_class = _Parser
