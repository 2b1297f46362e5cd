# frozen_string_literal: true

require_relative 'warming'

module Xeric
  # Answers xeric's requests in a process that has loaded its tests. Each request is served by a fork, so that no run
  # leaves anything for the next. `runner` lists the tests, and runs those at some positions.
  class Driver
    # A little less than xeric waits before it ends the driver.
    GRACE = 0.1

    def initialize(runner)
      @runner = runner
      @requests = STDIN.dup
      @answers = STDOUT.dup
      @answers.sync = true
      STDIN.reopen(File::NULL)
      Warming.watch
      @loaded = Switch.take_hits.keys
      @tests = runner.tests.reject { |test| Xeric.aside?(test) }.group_by(&:container)
    end

    def serve
      while (line = @requests.gets)
        @answers.write("\n#{JSON.generate({ xeric: 1, **answer(JSON.parse(line)) })}\n")
      end
      exit!(0)
    end

    def started(test)
      return @outside.concat(Switch.take_hits.keys) if @surveyed

      @progress.write(%({"test":#{@places.fetch(test.position, 'null')}}\n))
    end

    def ended(test, status, seconds, message)
      finish(outcome: 'failed', message: message.to_s.scrub[0, 4000]) if status == :failed && !@surveyed
      return Switch.begin_count unless @surveyed

      hits = Switch.take_hits
      return if status == :skipped

      @surveyed << { name: "#{test.container} > #{test.name}".scrub, selector: test.position, seconds: seconds,
                     overhead: 0.01, passed: status == :passed, sites: hits.keys, hits: hits.values.max || 0 }
    end

    private

    def answer(request)
      case request['do']
      when 'loaded' then { sites: @loaded }
      when 'survey' then in_fork(nil, { tests: [], count: 0 }) { survey(request['part']) }
      when 'run' then in_fork(request['seconds'] + GRACE, { outcome: 'failed' }) { run(request) }
      else {}
      end
    end

    def run_tests(positions)
      @places = positions.each_with_index.to_h
      @outside = []
      Warming.forget
      Xeric.listener = self
      Switch.own_process
      @runner.run(positions).tap { @outside.concat(Switch.take_hits.keys) }
    end

    # What runs between the tests of a file, or while code is loaded, may matter to any of them.
    def survey(container)
      @surveyed = []
      run_tests(@tests.fetch(container, []).map(&:position))
      @surveyed.each { |test| test[:sites] |= @outside | Switch.shared.keys }
      { tests: @surveyed, count: @surveyed.count { |test| test[:passed] } }
    end

    def run(request)
      site, variant = request['mutant']&.values_at('site', 'variant')
      most_hits = request['hits'].positive? ? request['hits'] : Float::INFINITY
      Switch.set(site, variant, most_hits) { finish(outcome: 'endless') }
      return { outcome: 'failed', message: 'an error outside the tests' } unless run_tests(request['tests'])

      { outcome: 'passed', took_effect: Switch.has_run || @outside.include?(site) }
    end

    def finish(answer)
      @progress.write("#{JSON.generate({ **answer, loaded: Warming.loaded })}\n")
      exit!(0)
    end

    # The fork writes JSON objects, each of which adds to the answer. `if_it_dies` is what they begin with.
    def in_fork(seconds, if_it_dies)
      reader, @progress = IO.pipe
      child = fork do
        finish(yield)
      rescue StandardError => e
        finish(message: e.full_message(highlight: false).scrub)
      ensure
        exit!(1)
      end
      @progress.close
      text, is_late = read_until(reader, seconds && (Xeric.clock + seconds))
      Process.kill(:KILL, child) if is_late
      Process.wait(child)
      parts = text.lines.select { |line| line.end_with?("\n") }.map { |line| JSON.parse(line, symbolize_names: true) }
      parts.reduce(is_late ? { outcome: 'timeout' } : if_it_dies, :merge).tap { |own| warm(own.delete(:loaded)) }
    ensure
      reader.close
    end

    def warm(loaded)
      Warming.learn(**loaded) if loaded
      Switch.take_hits
    end

    def read_until(reader, deadline)
      text = String.new
      loop do
        return [text, true] unless IO.select([reader], nil, nil, deadline && [deadline - Xeric.clock, 0].max)

        text << reader.sysread(65_536)
        # A process that a test has left behind may hold the pipe open.
        return [text, false] if text.end_with?("]}}\n")
      end
    rescue EOFError
      [text, false]
    end
  end
end
