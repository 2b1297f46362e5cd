// xeric's hook for jest. It attaches where jest reads its settings, so it does not matter what has started jest.
'use strict'

const path = require('path')
const events = require('./events.cjs')

const { orders } = events

/** @param {string} text */
function escape(text) {
  return text.replace(/[\\^$.*+?()[\]{}|!@]/g, '\\$&')
}

/** A project's settings, with our setup files and without the files that are set aside. @param {any} config */
function withSetup(config) {
  const ignored = events.filesSetAside().map((file) => `^${file.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}$`)
  return {
    ...config,
    setupFiles: [...(orders.mode === 'capture' || orders.woven ? [path.join(__dirname, 'switch.cjs')] : []), ...config.setupFiles],
    setupFilesAfterEnv: [path.join(__dirname, 'jest-setup.cjs'), ...config.setupFilesAfterEnv],
    testPathIgnorePatterns: [...config.testPathIgnorePatterns, ...ignored],
  }
}

/** Coverage of just the files that have mutants, whatever the project measures itself. @param {any[]} configs */
function coverageSettings(configs) {
  if (!orders.coverage) return { collectCoverage: false }
  const globs = configs.flatMap((config) => events.mutatedFiles().map((file) => escape(path.relative(config.rootDir, file))))
  return { collectCoverage: true, collectCoverageFrom: globs, coverageDirectory: events.coverageFolder(), coverageReporters: ['lcovonly'] }
}

/**
 * @param {any} jestConfig What the package jest-config exports.
 * @param {string} home A file of @jest/core.
 */
function attach(jestConfig, home) {
  /** @param {any} given @param {string[]} projects */
  async function readConfigs(given, projects) {
    if (process.env._XERIC_INVOCATION) return jestConfig.readConfigs(given, projects)
    const argv = { ...given, watch: false, watchAll: false }
    events.stopV8Coverage()
    delete process.env.NODE_V8_COVERAGE
    events.reportRunner('jest', { home, argv, projects })
    const found = await jestConfig.readConfigs(argv, projects)
    const coverage = coverageSettings(found.configs)
    const globalConfig = {
      ...found.globalConfig,
      ...coverage,
      coverageThreshold: undefined,
      bail: Number(orders.mode === 'mutant'),
      reporters: [...(found.globalConfig.reporters ?? [['default', {}]]), [path.join(__dirname, 'jest-reporter.cjs'), {}]],
    }
    const configs = found.configs.map((/** @type {any} */ config) => ({
      ...withSetup(config),
      ...(orders.coverage && { collectCoverageFrom: coverage.collectCoverageFrom, coveragePathIgnorePatterns: [] }),
    }))
    return { ...found, globalConfig, configs }
  }
  return new Proxy({}, { get: (_, name) => (name === 'readConfigs' ? readConfigs : jestConfig[name]) })
}

module.exports = { attach, withSetup }
