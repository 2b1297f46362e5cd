# frozen_string_literal: true

module Xeric
  # Under `ruby -w`, woven code has warnings that the original has not. A test may expect its program to print none.
  module QuietWeaving
    OF_WOVEN_CODE = /warning:.(mismatched.indentations|statement.not.reached|assigned.but.unused|possibly.useless|
                     unused.literal|.*literal.in.condition)/x.freeze

    def warn(message, **)
      super unless OF_WOVEN_CODE.match?(message.b)
    end
  end

  # The switch of woven code. A process that a test starts has its orders in a variable, and notes its sites in a file.
  module Switch
    @site, @variant = ENV.fetch('_XERIC_SWITCH', '').split(',').map(&:to_i)
    @is_child = !ENV.fetch('_XERIC_TEST', '').empty?
    @hits = Hash.new(0)
    @shared = {}
    @most_hits = Float::INFINITY

    class << self
      # The sites that have run while a file was being loaded. A later test may rely on that without running them.
      attr_reader :shared
      # Whether the site that is set has run in this process.
      attr_reader :has_run

      # Which variant of a site is to run: 0 for the original.
      def at(site)
        return 0 if @is_set && site != @site

        count = @hits[site] += 1
        note(site) if count == 1
        return 0 unless site == @site

        @has_run = true
        @on_endless.call if count > @most_hits
        @variant
      end

      # From now on no other site is counted. With no site, the original code runs.
      def set(site, variant, most_hits, &on_endless)
        @is_set = true
        @site = site
        @variant = variant
        @most_hits = most_hits
        @on_endless = on_endless
        ENV['_XERIC_SWITCH'] = "#{site},#{variant}" if site
      end

      # The limit of hits is for each test.
      def begin_count
        @hits.clear
      end

      # How often each site has run since the last call, in this process and in those that it has started.
      def take_hits
        log = File.join(FOLDER, 'sites')
        if File.exist?(log)
          File.foreach(log) { |line| @hits[line.to_i] += 1 }
          File.delete(log)
        end
        @hits.tap { @hits = Hash.new(0) }
      end

      def own_process
        @process = Process.pid
      end

      private

      def note(site)
        Xeric.append('sites', "#{site}\n") if @is_child || (@process && @process != Process.pid)
        return if @site

        @shared[site] = true if caller_locations.take_while { |place| !place.path.end_with?('/driver.rb') }
                                                .any? { |place| place.label == '<top (required)>' }
      end
    end
  end
end
