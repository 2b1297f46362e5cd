# frozen_string_literal: true

# The hook: RUBYOPT loads it into every Ruby process of a run. It reports each test's result and the coverage.
#
# It requires no gem before the tests have loaded theirs, since Bundler may want another version of it.

require_relative 'switch'

# What xeric puts into a test run.
module Xeric
  FOLDER = ENV.fetch('_XERIC_HOOK', '')
  ORDERS = File.read(File.join(FOLDER, 'hook.json'), encoding: 'UTF-8')
  MODE = ORDERS[/"mode":"(\w+)"/, 1]
  # A runner that a test starts is no business of ours.
  IS_IN_TEST = !ENV.fetch('_XERIC_TEST', '').empty?
  ROOT = "#{Dir.pwd}/"
  COPY = ORDERS[/"copy":"(.*?)"/, 1]

  # One test. Its `position` finds it again in another process.
  Test = Struct.new(:container, :name, :position)

  class << self
    # In a driver, what is told of each test's start and end.
    attr_accessor :listener

    def clock
      Process.clock_gettime(Process::CLOCK_MONOTONIC)
    end

    def orders
      require 'json'
      @orders ||= JSON.parse(ORDERS)
    end

    def container_of(path)
      File.expand_path(path.to_s, ROOT).delete_prefix(ROOT)
    end

    def aside?(test)
      orders['set_aside'].any? do |own|
        own['container'] == test.container && (own['name'] == test.name || own['position'] == test.position)
      end
    end

    # Called by a runner that has loaded its tests. A driver never comes back.
    def begin_tests(runner)
      orders
      ENV['_XERIC_TEST'] = '1'
      return unless MODE == 'driver'

      require_relative 'driver'
      Driver.new(runner).serve
    end

    def started(test)
      listener ? listener.started(test) : report(event: 'start', **test.to_h)
    end

    def ended(test, status, seconds, message)
      return listener.ended(test, status, seconds, message) if listener

      report(event: 'result', status: status, seconds: seconds, **test.to_h)
      return unless status == :failed && MODE == 'mutant'

      STDERR.puts "#{test.name}: #{message}"
      exit!(1)
    end

    # Tests may fake the file system, but not the class under it.
    def append(name, text)
      IO.open(IO.sysopen(File.join(FOLDER, name), 'a')) { |file| file.syswrite(text) }
    end

    def measure
      require 'coverage'
      Coverage.start(lines: true)
      # The first that is registered is the last to run, and so comes after minitest's tests.
      at_exit { append('coverage.lcov', lcov) if Coverage.running? }
      Coverage.singleton_class.prepend(SharedCoverage)
    end

    private

    def report(event)
      append('events.jsonl', "#{JSON.generate(event.transform_values { |own| own.is_a?(String) ? own.scrub : own })}\n")
    end

    def lcov
      Coverage.peek_result.select { |path, _| path.start_with?(COPY) }.map do |path, counts|
        lines = counts[:lines].each_with_index.filter_map { |count, at| "DA:#{at + 1},#{count}\n" if count }
        "SF:#{path}\n#{lines.join}end_of_record\n"
      end.join
    end
  end

  # Lets the project's own tool, such as SimpleCov, start and read coverage without ending ours.
  module SharedCoverage
    def start(*) end

    def result(**)
      peek_result
    end
  end

  def self.wait_for_runners
    runners = { 'RSpec::Core::Runner' => 'rspec', 'Minitest::Test' => 'minitest' }
    name_of = Module.instance_method(:name)
    TracePoint.new(:end) do |point|
      file = runners.delete(name_of.bind_call(point.self))
      require_relative file if file
    end.enable
  end

  Warning.extend(QuietWeaving) if MODE == 'driver'
  measure if ORDERS.include?('"coverage":true')
  wait_for_runners unless IS_IN_TEST
end
