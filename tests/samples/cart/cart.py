"""Prices a shopping cart, in cents."""

import logging

log = logging.getLogger(__name__)


def subtotal(items: list[tuple[int, int]]) -> int:
    total = 0
    for price, count in items:
        total += price * count
    log.debug("%d items cost %.2f", len(items), total / 100)
    return total


def shipping(total: int, is_member: bool) -> int:
    if is_member or total >= 5000:
        return 0
    return 499


def refund(total: int, days: int) -> int:
    if days > 30:
        return total // 2
    return total
