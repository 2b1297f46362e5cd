// Runs before each of jest's test files. It skips the tests that are set aside, and says which test is running: to the
// switch on the fast path, and to xeric in a baseline, in case the test takes its process down.
'use strict'

const { afterEach, beforeEach, expect, jest: mocks } = require('@jest/globals')

// The project may have mocked the file system by now.
const { appendFileSync, readFileSync } = /** @type {typeof import('fs')} */ (mocks.requireActual('fs'))
const { relative } = /** @type {typeof import('path')} */ (mocks.requireActual('path'))

const folder = process.env._XERIC_HOOK
/** @type {import('./events.cjs').Orders} */
const orders = JSON.parse(readFileSync(`${folder}/hook.json`, 'utf8'))
const container = relative(orders.copy, expect.getState().testPath ?? '')

const setAside = new Set(orders.set_aside.filter((test) => test.container === container).map((test) => test.name))
const stateKey = Object.getOwnPropertySymbols(globalThis).find((symbol) => symbol.description === 'JEST_STATE_SYMBOL')
if (setAside.size > 0 && stateKey) {
  const state = Reflect.get(globalThis, stateKey)
  const own = state.testNamePattern
  state.testNamePattern = { test: (/** @type {string} */ name) => !setAside.has(name) && (!own || own.test(name)) }
}

const { stringify } = JSON
/** @param {string} event */
function report(event) {
  appendFileSync(`${folder}/events.jsonl`, `${stringify({ event, container, name: expect.getState().currentTestName })}\n`)
}

const begin = Reflect.get(globalThis, 'xericAt')?.begin
if (orders.woven) begin(container)
if (begin && !orders.woven) {
  beforeEach(() => begin(expect.getState().currentTestName ?? null))
  afterEach(() => begin(null))
} else if (orders.mode === 'baseline') {
  beforeEach(() => report('start'))
  afterEach(() => report('stop'))
}
