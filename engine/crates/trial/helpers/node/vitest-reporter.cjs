// Adjusts vitest's settings before its tests run, and reports its results to xeric.
'use strict'

const path = require('path')
const events = require('./events.cjs')
const { setUpProjects, testsOf, titleOf } = require('./vitest-hook.cjs')

const { orders } = events

module.exports = class Reporter {
  /** @type {any} */
  vitest
  hasReported = false

  /** @param {any} vitest */
  onInit(vitest) {
    this.vitest = vitest
    if (orders.mode === 'baseline' || orders.set_aside.length > 0) setUpProjects(vitest)
    for (const { config } of [vitest, ...vitest.projects]) config.bail = Number(orders.mode === 'mutant')
    for (const coverage of [vitest.config.coverage, vitest.coverageProvider?.options]) {
      if (coverage) coverage.thresholds = undefined
    }
  }

  // vitest 3 and later call the first, and vitest 3 and earlier the second.
  onTestRunEnd() {
    this.onFinished()
  }

  onFinished() {
    if (this.hasReported) return
    this.hasReported = true
    for (const file of this.vitest.state.getFiles()) {
      const tests = testsOf(file)
      for (const test of tests) {
        const state = test.result?.state
        // A test of types runs no code.
        events.reportResult(file.filepath, titleOf(test), state === 'fail' ? 'failed' : state === 'pass' && !file.meta?.typecheck ? 'passed' : 'skipped')
      }
      if (file.result?.state === 'fail' && !tests.some((test) => test.result?.state === 'fail')) events.reportResult(file.filepath, '', 'failed')
    }
    if (this.vitest.config.dangerouslyIgnoreUnhandledErrors) return
    for (const error of this.vitest.state.getUnhandledErrors()) {
      if (error?.VITEST_TEST_PATH) events.reportResult(path.resolve(this.vitest.config.root, error.VITEST_TEST_PATH), '', 'failed')
    }
  }
}
