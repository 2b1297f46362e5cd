<?php

function fee(int $total): int
{
    return $total > 50 ? 0 : 4;
}
