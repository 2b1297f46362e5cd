// Sets the switch for one file's run, and tells it which test is running.
import { createRequire } from 'node:module'
import { afterEach, beforeEach } from 'vitest'

createRequire(import.meta.url)(process.env._XERIC_SWITCH ?? '').arm(globalThis)
const { begin } = Reflect.get(globalThis, 'xericAt')

// vitest's own `bail` would end the worker, and a thousand failures take long to describe.
let hasFailed = false

beforeEach(({ task, skip }) => {
  if (hasFailed) skip()
  const names = [task.name]
  for (let suite = task.suite; suite?.name && !('filepath' in suite); suite = suite.suite) names.unshift(suite.name)
  begin(names.join(' '))
})
afterEach(({ task }) => {
  // A test that is meant to fail, or is tried again, has not failed yet.
  hasFailed ||= task.result?.state === 'fail' && !Reflect.get(task, 'fails') && !task.retry
  begin(null)
})
