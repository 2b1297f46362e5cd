// jest with its settings, its map of files and its transforms loaded once. Each run gets a new environment, as ever.
'use strict'

const { createRequire } = require('module')
const path = require('path')
const serve = require('./serve.cjs')

/** The last of a chain of packages, each as the one before it finds it. @param {string[]} names */
function locate(...names) {
  return names.reduce((from, name) => createRequire(from).resolve(name), path.resolve('package.json'))
}

/** @param {string} name */
function part(name) {
  return require(locate('jest', '@jest/core', name))
}

serve(async () => {
  const core = require(locate('jest', '@jest/core'))
  const cli = locate('jest', 'jest-cli')
  const buildArgv = require(cli).buildArgv ?? require(path.join(path.dirname(cli), 'run.js')).buildArgv
  const argv = await buildArgv([...process.argv.slice(2), '--coverage=false', '--runInBand', '--bail=0', '--silent'])
  const { globalConfig, configs } = await part('jest-config').readConfigs(argv, argv.projects ?? [process.cwd()])
  if (globalConfig.globalSetup || configs.some((/** @type {any} */ config) => config.globalSetup)) {
    throw new Error('it cannot share a globalSetup')
  }
  /** @type {any[]} */
  const tests = []
  for (const own of configs) {
    const setupFiles = [path.join(__dirname, 'switch.cjs'), ...own.setupFiles]
    const setupFilesAfterEnv = [path.join(__dirname, 'jest-setup.cjs'), ...own.setupFilesAfterEnv]
    const options = { maxWorkers: 1, watch: false, watchman: false }
    const context = await part('jest-runtime').default.createContext({ ...own, setupFiles, setupFilesAfterEnv }, options)
    const source = new core.SearchSource(context)
    // jest 30 takes the project's settings too.
    const given = source.getTestPaths.length > 3 ? [globalConfig, own] : [globalConfig]
    tests.push(...(await source.getTestPaths(...given)).tests)
  }
  const { TestWatcher } = part('jest-watcher')
  return {
    files: [...new Set(tests.map((test) => test.path))],
    // What it has transformed is kept under the file's time.
    forget: () => true,
    async run(file, titles) {
      const settings = { ...globalConfig, reporters: [], testNamePattern: titles?.source ?? globalConfig.testNamePattern }
      const scheduler = await core.createTestScheduler(settings, {})
      const own = tests.filter((test) => test.path === file)
      const all = await scheduler.scheduleTests(own, new TestWatcher({ isWatchMode: false }))
      /** @type {any[]} */
      const results = all.testResults.flatMap((/** @type {any} */ result) => result.testResults)
      const failed = results.find((result) => result.status === 'failed')?.fullName
      return { passed: all.success, count: all.numPassedTests, failed }
    },
  }
})
