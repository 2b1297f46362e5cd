name: php
version: 0.1.0
description: PHP, tested with PHPUnit
