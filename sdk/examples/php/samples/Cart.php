<?php
declare(strict_types=1);

namespace Shop;

final class Cart
{
    private array $prices = [];

    public function add(int $price, int $count = 1): void
    {
        if ($count <= 0 || $price < 0) {
            throw new \InvalidArgumentException("cannot add $count");
        }
        error_log('added ' . $count);
        $this->prices[] = $price * $count;
    }

    public function shipping(bool $isExpress): int
    {
        $total = 0;
        foreach ($this->prices as $price) {
            $total += $price;
        }
        return !$isExpress && $total > 5000 ? 0 : 400 + count($this->prices) * 10;
    }
}
