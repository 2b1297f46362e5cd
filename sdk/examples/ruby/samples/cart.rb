require "logger"

# Prices a shopping cart, in cents.
class Cart
  def initialize(logger, timeout: 5 * 60)
    @logger = logger
    @timeout = timeout
    @items = []
  end

  def add(price, count)
    raise ArgumentError, "no items" unless count > 0

    @items << [price, count]
  end

  def subtotal
    total = 0
    @items.each { |price, count| total += price * count }
    @logger.debug("#{@items.size} items cost #{total / 100.0}") if total > 0
    total
  end

  def shipping(member)
    return 0 if member || subtotal >= 5000

    499
  end
end
