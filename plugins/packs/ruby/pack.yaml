name: ruby
version: 0.1.0
description: Ruby, tested with RSpec or minitest
