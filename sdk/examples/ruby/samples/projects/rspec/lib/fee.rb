def fee(total)
  total > 50 ? 0 : 4
end
