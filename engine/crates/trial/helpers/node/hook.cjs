// xeric's hook for Node, which NODE_OPTIONS loads into every process of a test run. It attaches to a test runner, if this
// process turns out to be one. In a package's script it also switches off the tools whose word on a mutant is not a test's.
'use strict'

const fs = require('fs')
const path = require('path')
const { onRequire } = require('./on-require.cjs')

// What these start is a test's own business.
const OTHER_RUNNERS = ['ava', 'tap', 'tape', 'jasmine', 'uvu', 'qunit', 'karma', 'lab', 'borp', 'playwright', 'cypress']
const TAKES_ARGUMENTS = ['jest', 'vitest', 'mocha', '_mocha', 'react-scripts']
// V8's own coverage of these would be large, slow, and of no use.
const TOOLS = [
  ...['npm', 'npm-cli', 'npx', 'npx-cli', 'pnpm', 'yarn', 'npm-run-all', 'run-p', 'run-s', 'rimraf'],
  ...['tsc', 'vue-tsc', 'rollup', 'vite', 'webpack', 'tsup', 'babel', 'swc', 'browserify', 'uglifyjs', 'terser', 'tsd', 'tstyche'],
]

/** @param {string} file */
function nameOf(file) {
  return path.basename(file).replace(/\.[cm]?js$/, '')
}

/** @param {string[]} unwanted Flags to remove, with any value that follows `=`. @param {string[]} added */
function changeFlags(unwanted, added) {
  const own = process.argv.splice(2)
  const command = own.findIndex((word, at) => !word.startsWith('-') && !own[at - 1]?.startsWith('-'))
  const isUnwanted = (/** @type {string} */ word, /** @type {number} */ at) => (command < 0 || at < command) && unwanted.includes(word.split('=')[0])
  // In the place of a removed flag, or the one before it would take the command for its value.
  const place = own.map(isUnwanted).lastIndexOf(true)
  if (place < 0) process.argv.push(...added)
  process.argv.push(...own.flatMap((word, at) => (at === place ? added : isUnwanted(word, at) ? [] : [word])))
}

/** nyc and c8 still start the tests, but measure and demand nothing. @param {string} name @param {string} folder */
function switchOffCoverage(name, folder) {
  if (process.argv.slice(2).some((word) => word === 'report' || word === 'check-coverage')) process.exit(0)
  const own = name === 'nyc' ? ['--instrument=false', '--silent=true'] : [`--temp-directory=${path.join(folder, 'v8')}`, '--clean=false']
  changeFlags(['--check-coverage', '--100', '--temp-directory', '--clean', '--instrument', '--silent'], ['--check-coverage=false', ...own])
}

/** Woven code need not please a type checker, and tsc emits it even so. */
function forgiveTypeErrors() {
  if (process.argv.some((word) => word.toLowerCase() === '--noemit')) process.exit(0)
  const exit = process.exit.bind(process)
  process.exit = () => exit(0)
}

function attach() {
  const events = require('./events.cjs')
  const { FOLDER, orders } = events
  const script = process.argv[1] ?? ''
  const real = fs.existsSync(script) ? fs.realpathSync(script) : script
  const name = nameOf(script)
  const tool = /node_modules\/(?:@[^/]+\/)?([^/]+)\/(?!.*node_modules)/.exec(real)?.[1] ?? ''

  // Our stand-in for node has taken itself off PATH, and the scripts of a package manager need it too.
  const standIns = path.join(FOLDER, 'stand-ins')
  if (fs.existsSync(standIns) && !process.env.PATH?.includes(standIns)) process.env.PATH = `${standIns}${path.delimiter}${process.env.PATH}`

  const isWoven = orders.mode === 'capture' || orders.woven
  const isInScript = 'npm_lifecycle_event' in process.env || isWoven
  const checkers = process.env._XERIC_CHECKERS?.split(' ') ?? []
  if (isInScript && tool && (checkers.includes(name) || checkers.includes(tool))) {
    process.stderr.write(`${tool} is switched off by xeric\n`)
    process.exit(0)
  }
  if (tool === 'nyc' || tool === 'c8') switchOffCoverage(tool, FOLDER)
  if (TOOLS.includes(name)) events.stopV8Coverage()
  if (isWoven && (name === 'tsc' || name === 'vue-tsc')) forgiveTypeErrors()
  if (TAKES_ARGUMENTS.includes(name)) process.argv.push(...orders.arguments)

  if (OTHER_RUNNERS.includes(tool)) process.env._XERIC_INVOCATION = tool
  else if (real.endsWith('/vitest/vitest.mjs')) require('./vitest-hook.cjs').attach(real)
  else if (process.execArgv.includes('--test')) require('./node-test-hook.cjs').attachToRunner()
  else {
    const mochaHook = require('./mocha-hook.cjs')
    onRequire((request, parent, exported) => {
      if (request === 'jest-config' && parent.includes('/@jest/core/')) return require('./jest-hook.cjs').attach(exported, parent)
      if (/^\.\/runner(\.c?js)?$/.test(request) && parent.includes('/mocha/lib/')) mochaHook.attach(exported.Runner ?? exported)
      if (mochaHook.isMocha(request, exported)) mochaHook.attachToLoading(exported)
      return exported
    })
  }
}

if (process.env._XERIC_HOOK && require('worker_threads').isMainThread) {
  if (!process.env._XERIC_INVOCATION) attach()
  else if (process.env._XERIC_TEST === 'node-driver' || (process.env.NODE_TEST_CONTEXT && process.env._XERIC_TEST === 'node')) require('./node-test-hook.cjs').attachToFile()
}
