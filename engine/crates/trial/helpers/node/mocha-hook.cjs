// xeric's hook for mocha.
'use strict'

const events = require('./events.cjs')

/** Skips the tests that are set aside, and with a mutant stops at the first failure. @param {any} suite */
function prepare(suite) {
  suite.bail(events.orders.mode === 'mutant')
  // A suite is set aside when one of its hooks fails.
  suite.pending ||= Boolean(suite.file) && events.setAsideIn(suite.file).has(suite.fullTitle())
  for (const test of suite.tests) test.pending ||= Boolean(test.file) && events.setAsideIn(test.file).has(test.fullTitle())
  suite.suites.forEach(prepare)
}

/** @param {any} Runner */
function attach(Runner) {
  if (Runner.prototype.run.isHooked) return
  const { run } = Runner.prototype
  /** @this {any} @param {unknown[]} given */
  function runWithHook(...given) {
    if (!process.env._XERIC_INVOCATION) {
      events.reportRunner('mocha', {})
      prepare(this.suite)
      /** @param {string} event @returns {(test: any) => void} */
      const report = (event) => (test) => events.report(event, { container: events.containerOf(test.file ?? ''), name: test.fullTitle() })
      /** @param {'passed' | 'failed' | 'skipped'} status @returns {(test: any) => void} */
      const reportResult = (status) => (test) => {
        if (test.type === 'hook' && test.ctx?.currentTest) report('stop')(test.ctx.currentTest)
        const own = test.type === 'hook' ? test.parent : test
        events.reportResult(own.file ?? '', own.fullTitle(), status)
      }
      this.on('test', report('start')).on('test end', report('stop'))
      this.on('pass', reportResult('passed')).on('fail', reportResult('failed')).on('pending', reportResult('skipped'))
    }
    return run.apply(this, given)
  }
  Runner.prototype.run = Object.assign(runWithHook, { isHooked: true })
}

module.exports = { attach }
