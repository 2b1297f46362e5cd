// jest's driver: its settings, its map of files and its transforms are loaded once. Each run gets a new environment, as ever.
'use strict'

const { createRequire } = require('module')
const { withSetup } = require('./jest-hook.cjs')
const serve = require('./serve.cjs')

serve(async ({ home, argv, projects }) => {
  const part = createRequire(home)
  const core = part(home.slice(0, home.lastIndexOf('/@jest/core/') + '/@jest/core'.length))
  const ours = { coverage: false, collectCoverage: false, runInBand: true, maxWorkers: 1, bail: 0, silent: true }
  const { globalConfig, configs } = await part('jest-config').readConfigs({ ...argv, ...ours }, projects)
  /** @type {any[]} */
  const everyLevel = [globalConfig, ...configs]
  if (everyLevel.some((config) => config.globalTeardown)) throw new Error('a globalTeardown would not be run')
  for (const file of new Set(everyLevel.map((config) => config.globalSetup).filter(Boolean))) {
    const config = configs.find((/** @type {any} */ own) => own.globalSetup === file) ?? configs[0]
    const transformer = await part('@jest/transform').createScriptTransformer(config)
    await transformer.requireAndTranspileModule(file, (/** @type {Function} */ setUp) => setUp(globalConfig, config))
  }

  /** @type {any[]} */
  const tests = []
  for (const own of configs) {
    const config = withSetup(own)
    const context = await part('jest-runtime').default.createContext(config, { maxWorkers: 1, watch: false, watchman: false })
    const source = new core.SearchSource(context)
    // jest 30 takes the project's settings too.
    const given = source.getTestPaths.length > 3 ? [globalConfig, own] : [globalConfig]
    tests.push(...(await source.getTestPaths(...given)).tests)
  }
  const { TestWatcher } = core.TestWatcher ? core : part('jest-watcher')
  return {
    // What it has transformed is kept under the file's time.
    forget: () => true,
    async run(file, titles) {
      const settings = { ...globalConfig, reporters: [], testNamePattern: titles?.source ?? globalConfig.testNamePattern }
      const scheduler = await core.createTestScheduler(settings, {}, {})
      const all = await scheduler.scheduleTests(tests.filter((test) => test.path === file), new TestWatcher({ isWatchMode: false }))
      /** @type {any[]} */
      const results = all.testResults.flatMap((/** @type {any} */ result) => result.testResults)
      return {
        isGreen: all.success,
        passed: results.filter((result) => result.status === 'passed').map((result) => result.fullName),
        failed: results.find((result) => result.status === 'failed')?.fullName,
        message: all.testResults.find((/** @type {any} */ result) => result.failureMessage)?.failureMessage,
      }
    },
  }
})
