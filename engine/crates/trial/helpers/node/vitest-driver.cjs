// vitest's driver: its server and its worker stay alive. Each run still evaluates the project's modules anew.
'use strict'

const { createRequire } = require('module')
const path = require('path')
const { pathToFileURL } = require('url')
const serve = require('./serve.cjs')
const { setUpProjects, testsOf, titleOf } = require('./vitest-hook.cjs')

/** @param {string} file */
function load(file) {
  return import(pathToFileURL(file).href)
}

// Starting a worker takes ten times as long as a short run. This is for vitest up to 3.
/** @param {string} script vitest's own. */
async function keepWorkers(script) {
  const home = createRequire(script)
  if (!home('./package.json').dependencies?.tinypool) return
  const { prototype } = (await load(home.resolve('tinypool'))).Tinypool
  const { run } = prototype
  prototype.recycleWorkers = async () => {}
  prototype.run = function (/** @type {unknown[]} */ ...given) {
    this.options.isolateWorkers = false
    return run.apply(this, given)
  }
}

// The same from vitest 4 on: a pool whose workers only say that they stop, and serve the next run.
/** @param {any} Worker */
function keepingPool(Worker) {
  const idle = new Map()
  /** @param {any} options */
  function createPoolWorker(options) {
    const key = JSON.stringify(options.environment)
    const isStarted = idle.has(key)
    const worker = idle.get(key) ?? new Worker(options)
    idle.delete(key)
    /** @type {[string, Function][]} */
    const listeners = []
    let isSound = false
    /** @param {string} type */
    function reply(type) {
      for (const [event, listener] of listeners) if (event === 'message') listener({ __vitest_worker_response__: true, type })
    }
    return {
      name: worker.name,
      cacheFs: worker.cacheFs,
      deserialize: worker.deserialize,
      off: worker.off.bind(worker),
      start: async () => isStarted || worker.start(),
      /** @param {string} event @param {Function} listener */
      on(event, listener) {
        listeners.push([event, listener])
        worker.on(event, listener)
      },
      /** @param {any} message */
      send(message) {
        isSound = message.type === 'stop'
        if (isSound) reply('stopped')
        else if (message.type === 'start' && isStarted) reply('started')
        else if (message.type === 'run') worker.send({ ...message, context: { ...message.context, config: options.project.serializedConfig } })
        else worker.send(message)
      },
      async stop() {
        for (const [event, listener] of listeners) worker.off(event, listener)
        if (isSound) idle.set(key, worker)
        else await worker.stop()
      },
    }
  }
  return { name: 'xeric', createPoolWorker }
}

serve(async ({ home, arguments: own }) => {
  await keepWorkers(home)
  const api = await load(path.join(path.dirname(home), 'dist/node.js'))
  // As vitest's own command does.
  Object.assign(process.env, { TEST: 'true', VITEST: 'true', NODE_ENV: process.env.NODE_ENV ?? 'test' })
  const { filter, options } = api.parseCLI(['vitest', ...own])
  const ours = { watch: false, bail: 0, coverage: { enabled: false }, reporters: [{}], maxWorkers: 1, minWorkers: 1, cache: false, silent: true }
  const vitest = await api.createVitest('test', { ...options, ...ours })
  setUpProjects(vitest)
  for (const { config } of vitest.projects) {
    const Worker = config.pool === 'forks' ? api.ForksPoolWorker : config.pool === 'threads' && api.ThreadsPoolWorker
    // A worker that is kept must still forget the project's modules.
    config.isolate = true
    if (Worker) Object.assign(config, { pool: 'xeric', poolRunner: keepingPool(Worker) })
  }
  await (vitest.standalone ?? vitest.init).call(vitest)
  /** @type {any[]} */
  const all = await (vitest.globTestSpecifications ?? vitest.globTestFiles).call(vitest, filter)
  const specifications = all.filter((specification) => specification.pool !== 'typescript')
  const fileOf = (/** @type {any} */ specification) => specification.moduleId ?? specification[1]
  return {
    forget(file) {
      if (!vitest.invalidateFile || !vitest.watcher?.invalidates) return false
      // The first is for its server, and the second for its worker.
      vitest.invalidateFile(file)
      vitest.watcher.invalidates.add(file)
      return true
    },
    async run(file, titles) {
      vitest.configOverride.testNamePattern = titles ?? vitest.config.testNamePattern
      await vitest.runFiles(specifications.filter((specification) => fileOf(specification) === file), false)
      /** @type {any[]} */
      const files = vitest.state.getFiles([file]).filter((/** @type {any} */ own) => !own.meta?.typecheck)
      const inState = (/** @type {string} */ state) => files.flatMap(testsOf).filter((test) => test.result?.state === state)
      const unhandled = vitest.config.dangerouslyIgnoreUnhandledErrors ? [] : vitest.state.getUnhandledErrors()
      const errors = [...[...inState('fail'), ...files].flatMap((task) => task.result?.errors ?? []), ...unhandled]
      return {
        isGreen: files.length > 0 && files.every((own) => own.result?.state !== 'fail') && unhandled.length === 0,
        passed: inState('pass').map(titleOf),
        failed: inState('fail').map(titleOf)[0],
        message: errors[0]?.message,
      }
    },
  }
})
