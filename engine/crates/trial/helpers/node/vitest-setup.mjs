// Sets the switch for one file's run, and tells it which test is running.
import { createRequire } from 'node:module'
import { afterEach, beforeEach } from 'vitest'

createRequire(import.meta.url)(process.env._XERIC_SWITCH ?? '').arm(globalThis)
const { begin } = Reflect.get(globalThis, 'xericAt')

beforeEach(({ task }) => {
  const names = [task.name]
  for (let suite = task.suite; suite?.name && !('filepath' in suite); suite = suite.suite) names.unshift(suite.name)
  begin(names.join(' '))
})
afterEach(() => begin(null))
