// xeric's hook for mocha.
'use strict'

const path = require('path')
const events = require('./events.cjs')

// What the driver needs to start mocha in the same way. It can take over only where this hook has seen mocha load its files.
const details = { argv: process.argv.slice(1), has_driver: false }

/** Skips the tests that are set aside, and except in a baseline stops at the first failure. @param {any} suite */
function prepare(suite) {
  suite.bail(events.orders.mode !== 'baseline')
  // A suite is set aside when one of its hooks fails.
  suite.pending ||= Boolean(suite.file) && events.setAsideIn(suite.file).has(suite.fullTitle())
  for (const test of suite.tests) test.pending ||= Boolean(test.file) && events.setAsideIn(test.file).has(test.fullTitle())
  suite.suites.forEach(prepare)
}

/** @type {string | undefined} */
let currentFile

/** @param {{file?: string}} part A suite, a hook or a test that begins. */
function enter({ file }) {
  if (file !== currentFile) events.beginFile(file)
  currentFile = file
}

/** @param {any} Runner */
function attach(Runner) {
  if (Runner.prototype.run.isHooked) return
  const { run } = Runner.prototype
  /** @this {any} @param {unknown[]} given */
  function runWithHook(...given) {
    if (!process.env._XERIC_INVOCATION) {
      events.reportRunner('mocha', details)
      prepare(this.suite)
      /** @param {string} event @returns {(test: any) => void} */
      const report = (event) => (test) => events.report(event, { container: events.containerOf(test.file ?? ''), name: test.fullTitle() })
      /** @param {'passed' | 'failed' | 'skipped'} status @returns {(test: any) => void} */
      const reportResult = (status) => (test) => {
        if (test.type === 'hook' && test.ctx?.currentTest) report('stop')(test.ctx.currentTest)
        const own = test.type === 'hook' ? test.parent : test
        events.reportResult(own.file ?? '', own.fullTitle(), status)
      }
      this.on('suite', enter).on('hook', enter).on('test', enter)
      this.on('test', report('start')).on('test end', report('stop'))
      this.on('pass', reportResult('passed')).on('fail', reportResult('failed')).on('pending', reportResult('skipped'))
    }
    return run.apply(this, given)
  }
  Runner.prototype.run = Object.assign(runWithHook, { isHooked: true })
}

/** Whether a `require` has given mocha's main class. @param {string} request @param {any} exported */
function isMocha(request, exported) {
  return /mocha(\.c?js)?$/.test(request) && typeof exported === 'function' && Boolean(exported.prototype?.loadFiles)
}

/** The methods by which mocha's main class begins to load its files. Before mocha 7.1 there is only the last. @param {any} Mocha */
function loadingMethods(Mocha) {
  return ['loadFilesAsync', 'run'].filter((name) => Mocha.prototype[name])
}

/** In capture mode the command is held before it loads the tests, or what they import would count as run by the build. @param {any} Mocha */
function attachToLoading(Mocha) {
  for (const name of loadingMethods(Mocha).filter((own) => !Mocha.prototype[own].isHooked)) {
    const load = Mocha.prototype[name]
    /** @this {any} @param {unknown[]} given */
    const loadWithHook = function (...given) {
      // With --parallel, each file is loaded in a worker that mocha has started.
      details.has_driver = !('MOCHA_WORKER_ID' in process.env)
      if (events.orders.mode === 'capture' && !process.env._XERIC_INVOCATION) events.reportRunner('mocha', details)
      if (!process.env._XERIC_INVOCATION) this.files = this.files.filter((/** @type {string} */ file) => !events.isLeftOut(path.resolve(file)))
      return load.apply(this, given)
    }
    Mocha.prototype[name] = Object.assign(loadWithHook, { isHooked: true })
  }
}

module.exports = { attach, attachToLoading, isMocha, loadingMethods, prepare }
