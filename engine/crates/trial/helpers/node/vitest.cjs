// vitest with its server and its worker kept alive. Each run still evaluates the project's modules anew.
'use strict'

const { createRequire } = require('module')
const path = require('path')
const { pathToFileURL } = require('url')
const serve = require('./serve.cjs')

const HOME = createRequire(path.resolve('package.json')).resolve('vitest/package.json')

/** @param {string} file */
function load(file) {
  return import(pathToFileURL(file).href)
}

// Starting a worker takes ten times as long as a short run. This is for vitest up to 3.
async function keepWorkers() {
  const home = createRequire(HOME)
  if (!home(HOME).dependencies?.tinypool) return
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

/** @returns {any[]} The tests at or under a task. @param {any} task */
function testsOf(task) {
  return task.tasks ? task.tasks.flatMap(testsOf) : [task]
}

/** @returns {string} @param {any} task */
function titleOf(task) {
  return task.suite?.name && !task.suite.filepath ? `${titleOf(task.suite)} ${task.name}` : task.name
}

serve(async () => {
  await keepWorkers()
  const api = await load(path.join(path.dirname(HOME), 'dist/node.js'))
  const { filter, options } = api.parseCLI(['vitest', ...process.argv.slice(2)])
  const ours = { watch: false, bail: 0, coverage: { enabled: false }, reporters: [{}], maxWorkers: 1, minWorkers: 1, cache: false }
  const vitest = await api.createVitest('test', { ...options, ...ours, silent: true })
  for (const { config } of vitest.projects) {
    config.setupFiles.unshift(path.resolve('.xeric-setup.mjs'))
    const Worker = config.pool === 'forks' ? api.ForksPoolWorker : config.pool === 'threads' && api.ThreadsPoolWorker
    // A worker that is kept must still forget the project's modules.
    config.isolate = true
    if (Worker) Object.assign(config, { pool: 'xeric', poolRunner: keepingPool(Worker) })
  }
  await vitest.init()
  /** @type {any[]} */
  const all = await (vitest.globTestSpecifications ?? vitest.globTestFiles).call(vitest, filter)
  const specifications = all.filter((specification) => specification.pool !== 'typescript')
  const fileOf = (/** @type {any} */ specification) => specification.moduleId ?? specification[1]
  return {
    files: [...new Set(specifications.map(fileOf))],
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
      const files = vitest.state.getFiles([file])
      const inState = (/** @type {string} */ state) => files.flatMap(testsOf).filter((test) => test.result?.state === state)
      const passed = files.length > 0 && files.every((own) => own.result?.state !== 'fail') && vitest.state.getUnhandledErrors().length === 0
      return { passed, count: inState('pass').length, failed: inState('fail').map(titleOf)[0] }
    },
  }
})
