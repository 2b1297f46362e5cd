// Tells the switch which test is running.
'use strict'

const { afterEach, beforeEach, expect } = require('@jest/globals')

const { begin } = Reflect.get(globalThis, 'xericAt')
beforeEach(() => begin(expect.getState().currentTestName ?? null))
afterEach(() => begin(null))
