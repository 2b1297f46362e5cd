// Reports jest's results to xeric.
'use strict'

const events = require('./events.cjs')

module.exports = class Reporter {
  /** @param {unknown} _ @param {any} file */
  onTestResult(_, file) {
    /** @type {any[]} */
    const tests = file.testResults
    for (const { fullName, status } of tests) {
      events.reportResult(file.testFilePath, fullName, status === 'passed' || status === 'failed' ? status : 'skipped')
    }
    if (file.testExecError && !tests.some((test) => test.status === 'failed')) events.reportResult(file.testFilePath, '', 'failed')
  }
}
