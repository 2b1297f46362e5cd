// xeric's hook for `node --test`, which starts a process for each test file.
'use strict'

const fs = require('fs')
const events = require('./events.cjs')

// These are for the runner, and it does not hand them on to a file's process.
const RUNNER_FLAG = /^--(test|watch|experimental-test-coverage|test-(reporter|reporter-destination|concurrency|shard|timeout|coverage-.*))(=|$)/

/** Node's flags for a test file. */
function fileFlags() {
  const isValue = (/** @type {number} */ at) => !process.execArgv[at].startsWith('-') && RUNNER_FLAG.test(process.execArgv[at - 1] ?? '')
  return process.execArgv.filter((word, at) => !RUNNER_FLAG.test(word) && !isValue(at))
}

function attachToRunner() {
  events.reportRunner('node', { flags: fileFlags(), has_driver: true }, [])
  process.env._XERIC_TEST = 'node'
}

function attachToFile() {
  process.env._XERIC_TEST = ''
  const file = process.argv[1]
  const setAside = events.setAsideIn(file)
  if (setAside.has('')) process.exit(0)
  events.beginFile(file)
  let hasFailure = false
  // Any other file is one test, which its exit code judges.
  const hasTests = fs.readFileSync(file, 'utf8').includes('node:test')
  if (hasTests) {
    const { afterEach, beforeEach } = require('node:test')
    /** @param {any} test */
    const nameOf = (test) => test.fullName ?? test.name
    // It still runs, but its failure does not count. Any hook delays a test, and Node cancels a subtest that nobody awaits
    // if it is not over with its parent. So there is none without need.
    if (setAside.size > 0) beforeEach((/** @type {any} */ test) => setAside.has(nameOf(test)) && test.todo())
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
