# frozen_string_literal: true

module Xeric
  # RSpec, as a driver needs it.
  module RSpecRunner
    STATUSES = { passed: :passed, failed: :failed, pending: :skipped }.freeze

    class << self
      def test_of(example)
        Test.new(Xeric.container_of(example.metadata[:rerun_file_path]), example.full_description, example.id)
      end

      def tests
        groups.flat_map(&:filtered_examples).map { |example| test_of(example) }
      end

      # False if anything has failed outside an example.
      def run(positions)
        keep_only { |example| positions.include?(example.id) }
        place = positions.each_with_index.to_h
        chosen = RSpec.world.example_groups.reject { |group| group.descendant_filtered_examples.empty? }
        chosen.sort_by { |group| group.descendant_filtered_examples.map { |example| place[example.id] }.min }
              .each { |group| group.run(RSpec::Core::NullReporter) }
        !RSpec.world.non_example_failure
      end

      def keep_only(&is_kept)
        groups.each do |group|
          group.filtered_examples.select!(&is_kept)
          group.instance_variable_set(:@descendant_filtered_examples, nil)
        end
      end

      private

      def groups
        RSpec.world.example_groups.flat_map(&:descendants)
      end
    end

    # Every way in which an example runs, or is failed or skipped with its group, goes through these two.
    module Example
      private

      def start(*)
        @xeric_test = RSpecRunner.test_of(self)
        Xeric.started(@xeric_test)
        super
      end

      def finish(*)
        super.tap do
          result = execution_result
          Xeric.ended(@xeric_test, STATUSES[result.status], result.run_time.to_f, result.exception&.message)
        end
      end
    end

    # Takes over when the files are loaded.
    module Runner
      def run_specs(*)
        return super unless ENV.fetch('_XERIC_TEST', '').empty?

        RSpec::Core::Example.prepend(Example)
        RSpecRunner.keep_only { |example| !Xeric.aside?(RSpecRunner.test_of(example)) }
        if MODE == 'driver'
          configuration.with_suite_hooks do
            Xeric.begin_tests(RSpecRunner)
          end
        else
          Xeric.begin_tests(RSpecRunner)
        end
        super
      end
    end

    RSpec::Core::Runner.prepend(Runner)
  end
end
