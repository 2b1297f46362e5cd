// xeric's hook for `node --test`, which starts a process for each test file.
'use strict'

const fs = require('fs')
const events = require('./events.cjs')

function attachToRunner() {
  events.reportRunner('node', {})
  process.env._XERIC_TEST = 'node'
}

function attachToFile() {
  process.env._XERIC_TEST = ''
  const file = process.argv[1]
  const setAside = events.setAsideIn(file)
  if (setAside.has('')) process.exit(0)
  let hasFailure = false
  // Any other file is one test, which its exit code judges.
  const hasTests = fs.readFileSync(file, 'utf8').includes('node:test')
  if (hasTests) {
    const { afterEach, beforeEach } = require('node:test')
    /** @param {any} test */
    const nameOf = (test) => test.fullName ?? test.name
    // It still runs, but its failure does not count.
    beforeEach((/** @type {any} */ test) => setAside.has(nameOf(test)) && test.todo())
    afterEach((/** @type {any} */ test) => {
      if (setAside.has(nameOf(test))) return
      // A test that is marked as to do may fail, so only the process's end tells whether a failure counts.
      const hasFailed = test.passed === false
      hasFailure ||= hasFailed
      if (hasFailed) process.on('exit', () => events.reportResult(file, nameOf(test), process.exitCode ? 'failed' : 'skipped'))
      else events.reportResult(file, nameOf(test), 'passed')
    })
  }
  process.on('exit', (code) => {
    if (code ? !hasFailure : !hasTests) events.reportResult(file, '', code ? 'failed' : 'passed')
  })
}

module.exports = { attachToFile, attachToRunner }
