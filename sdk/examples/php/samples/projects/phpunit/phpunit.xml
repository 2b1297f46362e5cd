<phpunit bootstrap="src/fee.php">
  <testsuite name="all"><directory>tests</directory></testsuite>
  <coverage><include><directory>src</directory></include></coverage>
</phpunit>
