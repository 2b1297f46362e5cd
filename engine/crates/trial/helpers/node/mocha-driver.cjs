// mocha's driver. mocha starts as it did in the baseline, and is taken over when it is about to load its files. So its settings,
// and all that it is told to require, are its own. Each run loads the project's modules anew, and keeps the installed ones.
'use strict'

const { EventEmitter } = require('events')
const Module = require('module')
const path = require('path')
const { pathToFileURL } = require('url')
const { isModuleNamespaceObject } = require('util').types
const { containerOf, isLeftOut } = require('./events.cjs')
const { isMocha, loadingMethods, prepare } = require('./mocha-hook.cjs')
const { onRequire } = require('./on-require.cjs')
const serve = require('./serve.cjs')
const { arm } = require('./switch.cjs')

/** The test files that have turned out to be ES modules. */
const esModules = new Set()
let imports = 0

/** @param {string[]} argv @returns {Promise<any>} The instance that mocha's own command has set up. */
function startMocha(argv) {
  return new Promise((takeOver) => {
    let isAttached = false
    onRequire((request, _, exported) => {
      if (isAttached || !isMocha(request, exported)) return exported
      isAttached = true
      const { prototype } = exported
      const own = Object.fromEntries(loadingMethods(exported).map((name) => [name, prototype[name]]))
      for (const name of Object.keys(own)) {
        prototype[name] = function () {
          Object.assign(prototype, own)
          takeOver(this)
          // The caller waits for ever: for the files, or for the end of the run.
          return name === 'run' ? new EventEmitter() : new Promise(() => {})
        }
      }
      return exported
    })
    process.argv.splice(1, Infinity, ...argv)
    Module.runMain()
  })
}

/** An ES module is loaded once for each address, so each run has its own. @param {string} file @param {number} run */
function importAnew(file, run) {
  if (imports++ === 0) Module.register('./run-query.mjs', pathToFileURL(__filename))
  return import(`${pathToFileURL(file)}?xeric-run=${run}`)
}

/** @param {string} file @param {number} run */
async function load(file, run) {
  if (esModules.has(file)) return importAnew(file, run)
  try {
    const exported = require(file)
    // Newer versions of Node can require an ES module, but only once.
    if (isModuleNamespaceObject(exported)) esModules.add(file)
    return exported
  } catch (error) {
    if (!(error instanceof SyntaxError) && !/^ERR_REQUIRE_/.test(Object(error).code)) throw error
    const exported = await importAnew(file, run)
    esModules.add(file)
    return exported
  }
}

/** @param {any} mocha With its tests loaded. @returns {Promise<import('./serve.cjs').Result>} */
function runLoaded(mocha) {
  const { begin } = Reflect.get(globalThis, 'xericAt')
  /** @type {import('./serve.cjs').Result} */
  const result = { isGreen: true, passed: [] }
  /** @param {any} runner */
  function Reporter(runner) {
    runner.on('test', (/** @type {any} */ test) => begin(test.fullTitle())).on('test end', () => begin(null))
    runner.on('pass', (/** @type {any} */ test) => result.passed.push(test.fullTitle()))
    runner.on('fail', (/** @type {any} */ test, /** @type {unknown} */ error) => {
      result.isGreen = false
      result.failed ??= (test.type === 'hook' ? test.ctx?.currentTest : test)?.fullTitle()
      result.message ??= String(Object(error).message ?? error)
    })
  }
  return new Promise((resolve) => mocha.reporter(Reporter).run(() => resolve(result)))
}

serve(async ({ argv, test_files: testFiles }) => {
  const first = await startMocha(argv)
  const kept = new Set(Object.keys(require.cache))
  // A file without tests may hold hooks, or set something up for the others.
  const isSetUp = (/** @type {string} */ file) => !testFiles.includes(containerOf(file)) && !isLeftOut(file)
  const files = first.files.map((/** @type {string} */ file) => path.resolve(file))
  let runs = 0
  /** @type {any} */
  let mocha
  return {
    forget: () => false,
    async run(file, titles) {
      for (const name of Object.keys(require.cache)) {
        if (!kept.has(name) && !name.includes('/node_modules/') && !name.endsWith('.node')) Reflect.deleteProperty(require.cache, name)
      }
      arm(globalThis)
      runs += 1
      mocha?.dispose?.()
      mocha = new first.constructor({ ...first.options, reporter: 'min', ...(titles && { grep: titles, fgrep: undefined, invert: false }) })
      const { suite } = mocha
      try {
        for (const own of files.filter((/** @type {string} */ other) => other === file || isSetUp(other))) {
          suite.emit('pre-require', globalThis, own, mocha)
          suite.emit('require', await load(own, runs), own, mocha)
          suite.emit('post-require', globalThis, own, mocha)
        }
      } catch (error) {
        return { isGreen: false, passed: [], message: String(error) }
      }
      for (const list of ['suites', 'tests']) suite[list] = suite[list].filter((/** @type {any} */ own) => own.file === file)
      prepare(suite)
      return runLoaded(mocha)
    },
  }
})
