"""S3-FIFO.

Problem: paging. New pages enter a small queue with a tenth of the cache, at least one page. Those
hit twice there move on to the main queue, and the others are evicted and remembered in a ghost
queue of nine tenths. Both sizes are rounded down. The main queue takes remembered pages directly,
and reinserts a page once for each of up to three hits. As in the authors' libCacheSim, the overflow
of the small queue goes to the main one while the cache first fills. Guarantee: none.
Reference: Yang, Zhang, Qiu, Yue and Rashmi, FIFO Queues are All You Need for Cache Eviction.
"""

from collections import OrderedDict
from collections.abc import Hashable


class S3FIFO:
    def __init__(self, k: int) -> None:
        self.k = k
        self.small_size = max(k // 10, 1)
        self.ghost_size = 9 * k // 10
        # Each queue has its oldest page first. The values count hits.
        self.small: OrderedDict[Hashable, int] = OrderedDict()
        self.main: OrderedDict[Hashable, int] = OrderedDict()
        self.ghost: OrderedDict[Hashable, None] = OrderedDict()

    def request(self, page: Hashable) -> list[Hashable]:
        for queue, most in ((self.small, 2), (self.main, 3)):
            if page in queue:
                queue[page] = min(queue[page] + 1, most)
                return []
        remembered = page in self.ghost
        self.ghost.pop(page, None)
        evicted: list[Hashable] = []
        while len(self.small) + len(self.main) == self.k:
            main_is_over = len(self.main) > self.k - self.small_size
            evicted += self.evict_main() if main_is_over else self.evict_small()
        overflows = not evicted and len(self.small) == self.small_size
        (self.main if remembered or overflows else self.small)[page] = 0
        return evicted

    def evict_small(self) -> list[Hashable]:
        while self.small:
            page, hits = self.small.popitem(last=False)
            if hits < 2:
                self.ghost[page] = None
                if len(self.ghost) > self.ghost_size:
                    self.ghost.popitem(last=False)
                return [page]
            self.main[page] = 0
        return []

    def evict_main(self) -> list[Hashable]:
        while True:
            page, hits = self.main.popitem(last=False)
            if not hits:
                return [page]
            self.main[page] = hits - 1
