require "minitest/autorun"
require "fee"

class FeeTest < Minitest::Test
  def test_large_order = assert_equal(0, fee(60))
  def test_small_order = assert_equal(4, fee(10))
end
