// Runs before each of vitest's test files. It skips the tests that are set aside, and says which test is running: to the
// switch on the fast path, and to xeric in a baseline, in case the test takes its process down.
import { createRequire } from 'node:module'
import { afterEach, beforeEach, expect } from 'vitest'

const helper = createRequire(`${process.env._XERIC_NODE_HELPERS}/`)
const events = helper('./events.cjs')
const { titleOf } = helper('./vitest-hook.cjs')

const isOnFastPath = events.orders.mode === 'capture'
if (isOnFastPath || events.orders.woven) helper('./switch.cjs').arm(globalThis)
// A worker that is kept forgets what vitest has loaded, but not what a test has taken with Node's own `require`.
for (const name of isOnFastPath ? Object.keys(helper.cache) : []) {
  if (!name.includes('/node_modules/') && !name.endsWith('.node')) Reflect.deleteProperty(helper.cache, name)
}
// Some pools give each file a global scope of its own, which the helpers do not share.
const file = expect.getState().testPath
if (events.orders.woven) Reflect.get(globalThis, 'xericAt').begin(file ? events.containerOf(file) : null)

/** @param {string} event @param {any} task */
function tell(event, task) {
  if (isOnFastPath) Reflect.get(globalThis, 'xericAt').begin(event === 'start' ? titleOf(task) : null)
  else if (events.orders.mode === 'baseline') events.report(event, { container: events.containerOf(task.file.filepath), name: titleOf(task) })
}

// On the fast path, vitest's own `bail` would end the worker, and a thousand failures take long to describe.
let hasFailed = false

beforeEach(({ task, skip }) => {
  if (hasFailed || events.setAsideIn(task.file.filepath).has(titleOf(task))) skip()
  tell('start', task)
})
afterEach(({ task }) => {
  // A test that is meant to fail, or is tried again, has not failed yet.
  hasFailed ||= isOnFastPath && task.result?.state === 'fail' && !Reflect.get(task, 'fails') && !task.retry
  tell('stop', task)
})
