# frozen_string_literal: true

module Xeric
  # Spares each fork the loading that the tests do as they run. A fork notes what it loads, and the driver then does
  # that work once for all later forks. It requires the libraries, and only compiles the project's own files.
  module Warming
    @loaded = { libraries: [], files: [] }
    @compiled = {}
    @depth = 0

    class << self
      attr_reader :loaded

      def watch
        Object.prepend(Requiring)
      end

      # At the start of a fork.
      def forget
        @loaded.each_value(&:clear)
      end

      # What a library requires is its own business, so only the outermost is noted.
      def noting(feature)
        is_own = own?(feature.to_s)
        @depth += 1 unless is_own
        yield.tap { |is_new| @loaded[:libraries] << feature.to_s if is_new && !is_own && @depth == 1 }
      ensure
        @depth -= 1 unless is_own
      end

      # In the driver, with what a fork has noted.
      def learn(libraries: [], files: [])
        libraries.each { |feature| quietly { require feature } }
        files.each { |path| quietly { @compiled[path] ||= compile(path) } }
      end

      def iseq_of(path)
        time, iseq = @compiled[path]
        @loaded[:files] << path if time.nil? && path.start_with?(COPY)
        # A test may write a file anew.
        iseq if time && File.mtime(path) == time
      end

      private

      def compile(path)
        [File.mtime(path), RubyVM::InstructionSequence.compile_file(path)]
      end

      def own?(feature)
        _, path = quietly { $LOAD_PATH.resolve_feature_path(feature) }
        path&.start_with?(COPY) && !path.include?('/vendor/')
      end

      # Whatever fails here is left to each fork.
      def quietly
        yield
      rescue ScriptError, StandardError
        nil
      end
    end

    # Also called for `autoload`.
    module Requiring
      private

      def require(feature)
        Warming.noting(feature) { super }
      end
    end

    # Ruby asks this for the code of each file that it loads. A project that has its own, as with Bootsnap, keeps it.
    if defined?(RubyVM::InstructionSequence) && !RubyVM::InstructionSequence.respond_to?(:load_iseq)
      RubyVM::InstructionSequence.define_singleton_method(:load_iseq) { |path| Warming.iseq_of(path) }
    end
  end
end
