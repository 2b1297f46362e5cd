<?php

final class FeeTest extends PHPUnit\Framework\TestCase
{
    public function testOnlyASmallOrderHasAFee(): void
    {
        $this->assertSame([0, 4], [fee(60), fee(10)]);
    }
}
