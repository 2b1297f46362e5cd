// xeric's hook for vitest. It adds a reporter to vitest's arguments, and that reporter sees and adjusts the settings.
'use strict'

const fs = require('fs')
const { createRequire } = require('module')
const path = require('path')
const events = require('./events.cjs')

const { orders } = events
// In any other pool, a test file cannot use Node's own modules.
const NODE_POOLS = ['forks', 'threads', 'vmForks', 'vmThreads']

/** @param {string} text */
function escapeGlob(text) {
  return text.replace(/[\\^$*+?()[\]{}|!@]/g, '\\$&')
}

/** The project's own arguments, less watching and coverage. @param {string[]} words */
function testingOnly(words) {
  const isUnwanted = (/** @type {string} */ word) => /^(-w|--(no-)?(watch|ui|run|coverage))([.=]|$)/.test(word)
  const isValue = (/** @type {number} */ at) => /^--coverage\.(provider|reporter|include|exclude|reportsDirectory|thresholds\.[a-z]+)$/.test(words[at - 1] ?? '')
  return words.filter((word, at) => !isUnwanted(word) && !isValue(at) && !(at === 0 && ['watch', 'dev'].includes(word)))
}

/** @param {string} home vitest's own script. */
function coverageFlags(home) {
  const isInstalled = (/** @type {string} */ name) => {
    try {
      return Boolean(createRequire(home).resolve(`@vitest/coverage-${name}/package.json`))
    } catch {
      return false
    }
  }
  const provider = orders.coverage && ['v8', 'istanbul'].find(isInstalled)
  if (!provider) return ['--coverage.enabled=false']
  const included = events.mutatedFiles().map((file) => `--coverage.include=**/${escapeGlob(path.basename(file))}`)
  return ['--coverage.enabled', `--coverage.provider=${provider}`, '--coverage.reporter=lcovonly', `--coverage.reportsDirectory=${events.coverageFolder()}`, ...included]
}

/** @param {string} home vitest's own script. */
function attach(home) {
  if (['bench', 'list', 'init', 'typecheck'].includes(process.argv[2])) return
  const own = testingOnly(process.argv.splice(2))
  events.stopV8Coverage()
  delete process.env.NODE_V8_COVERAGE
  events.reportRunner('vitest', { home, arguments: own })
  const ours = ['--run', ...coverageFlags(home), `--reporter=${path.join(__dirname, 'vitest-reporter.cjs')}`]
  if (!own.some((word) => word.startsWith('--reporter'))) ours.push('--reporter=default')
  const end = own.includes('--') ? own.indexOf('--') : own.length
  process.argv.push(...own.slice(0, end), ...ours, ...own.slice(end))
}

/** Gives each project our setup file, and takes out the files that are set aside. @param {any} vitest */
function setUpProjects(vitest) {
  for (const { config } of vitest.projects) {
    config.exclude = [...config.exclude, ...events.filesSetAside().map((file) => escapeGlob(path.relative(config.dir ?? config.root, file)))]
    if (config.browser?.enabled || !NODE_POOLS.includes(config.pool ?? 'forks')) continue
    // In the project, where its import of vitest resolves and where vite may read it.
    const setup = path.join(config.root, '.xeric-setup.mjs')
    if (!fs.existsSync(setup)) fs.copyFileSync(path.join(__dirname, 'vitest-setup.mjs'), setup)
    config.setupFiles = [setup, ...config.setupFiles]
  }
}

/** The tests at or under a task. @param {any} task @returns {any[]} */
function testsOf(task) {
  return task.tasks ? task.tasks.flatMap(testsOf) : [task]
}

/** @param {any} task @returns {string} */
function titleOf(task) {
  return task.suite?.name && !task.suite.filepath ? `${titleOf(task.suite)} > ${task.name}` : task.name
}

module.exports = { attach, setUpProjects, testsOf, titleOf }
