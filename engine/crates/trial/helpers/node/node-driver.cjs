// The driver of `node --test`. Each run is of one whole file in a process of its own, as under the runner itself.
'use strict'

const { spawnSync } = require('child_process')
const fs = require('fs')
const serve = require('./serve.cjs')

const [EVENTS, OUTPUT] = ['events', 'output'].map((name) => `${process.env._XERIC_ORDER}.${name}`)

serve(async ({ flags }) => ({
  forget: () => true,
  async run(file) {
    fs.writeFileSync(EVENTS, '')
    const output = fs.openSync(OUTPUT, 'w')
    const env = { ...process.env, _XERIC_TEST: 'node-driver', _XERIC_EVENTS: EVENTS }
    const { status } = spawnSync(process.execPath, [...flags, file], { env, stdio: ['ignore', output, output] })
    fs.closeSync(output)

    const results = fs.readFileSync(EVENTS, 'utf8').split('\n').filter(Boolean).map((line) => JSON.parse(line))
    const printed = status === 0 ? '' : fs.readFileSync(OUTPUT, 'utf8')
    return {
      isGreen: status === 0,
      passed: results.filter((result) => result.status === 'passed').map((result) => result.name),
      message: printed.slice(Math.max(printed.search(/not ok|✖/), 0)),
    }
  },
}))
