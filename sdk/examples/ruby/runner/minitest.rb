# frozen_string_literal: true

module Xeric
  # minitest, as a driver needs it.
  module MinitestRunner
    class << self
      def test_of(kind, method)
        # A name that is made from a file's path would differ from copy to copy.
        name = "#{kind}##{method}".scrub.gsub(ROOT, '')
        container = Xeric.container_of(kind.instance_method(method).source_location&.first)
        Test.new(container, name, "#{container} #{name}")
      end

      def tests
        by_position.values.map { |kind, method| test_of(kind, method) }
      end

      def run(positions)
        by_position.values_at(*positions).each { |kind, method| kind.new(method).run }
        true
      end

      private

      def by_position
        @by_position ||= Minitest::Runnable.runnables.select { |kind| kind <= Minitest::Test }.flat_map do |kind|
          kind.runnable_methods.sort.map { |method| [test_of(kind, method).position, [kind, method]] }
        end.to_h
      end
    end

    # Reports each test.
    module Reporting
      def run
        # A test of a test makes classes of its own, and runs them inside its own.
        return super if Thread.current[:xeric_test]

        test = Thread.current[:xeric_test] = MinitestRunner.test_of(self.class, name)
        return Minitest::Result.from(tap { self.time = 0 }) if Xeric.aside?(test)

        Xeric.started(test)
        super.tap { |result| Xeric.ended(test, Reporting.status_of(result), result.time, result.failure&.message) }
      ensure
        Thread.current[:xeric_test] = nil if test
      end

      def self.status_of(result)
        return :skipped if result.skipped?

        result.passed? ? :passed : :failed
      end
    end

    # Takes over when the files are loaded. The first name is that of minitest 5.
    module Start
      %i[__run run_all_suites].each do |name|
        define_method(name) do |*arguments|
          Xeric.begin_tests(MinitestRunner)
          super(*arguments)
        end
      end
    end

    Minitest::Test.prepend(Reporting)
    Minitest.singleton_class.prepend(Start)
  end
end
