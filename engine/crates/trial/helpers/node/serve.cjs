// Answers xeric's requests with a test runner that stays alive. A test's name is the JSON of its file and its title; with
// no title it stands for the whole file, and reaches what runs outside any one test. `list FILE` writes the test files.
// `forget FILE...` has those files read anew, or is answered with `unable`.
'use strict'

const fs = require('fs')
const path = require('path')
const readline = require('readline')

const ORDER = process.env._XERIC_ORDER ?? ''

/**
 * @typedef {object} Runner
 * @property {string[]} files
 * @property {(file: string) => boolean} forget
 * @property {(file: string, titles: RegExp | undefined) => Promise<{passed: boolean, count: number, failed?: string}>} run
 */

/**
 * @param {Runner} runner
 * @param {string} file
 * @param {RegExp | undefined} titles
 * @param {object} order
 */
async function runWith(runner, file, titles, order) {
  fs.writeFileSync(ORDER, JSON.stringify(order))
  fs.writeFileSync(`${ORDER}.log`, '')
  const started = process.uptime()
  const result = await runner.run(file, titles)
  const lines = fs.readFileSync(`${ORDER}.log`, 'utf8').split('\n').filter(Boolean)
  return { ...result, seconds: process.uptime() - started, log: lines.map((line) => JSON.parse(line)) }
}

/**
 * @param {Runner} runner
 * @param {string} file
 */
async function survey(runner, file) {
  const { passed, seconds, log } = await runWith(runner, file, undefined, { isSurvey: true })
  // Tests that overlap in time cannot be told apart.
  const isWhole = !passed || fs.readFileSync(file, 'utf8').includes('concurrent')
  const whole = { time: 0, sites: new Set() }
  const tests = new Map([[null, whole]])
  let inTests = 0
  for (const [kind, title, value] of log) {
    const test = isWhole ? whole : (tests.get(title) ?? { time: 0, sites: new Set() })
    if (!isWhole) tests.set(title, test)
    if (kind === 'site') test.sites.add(value)
    if (kind === 'time') {
      test.time += value
      inTests += value
    }
  }
  whole.time = inTests
  const overhead = Math.max(seconds - inTests, 0)
  const lines = [...tests].map(([title, { time, sites }]) => [time, overhead, Number(passed), [...sites].join(' '), JSON.stringify([path.relative('', file), title])])
  return lines.map((fields) => `${fields.join('\t')}\n`).join('')
}

/**
 * @param {Runner} runner
 * @param {string[]} request
 */
async function run(runner, [seconds, mutant, ...names]) {
  const tests = names.map((name) => JSON.parse(name))
  /** @type {string[]} */
  const titles = tests.map(([, title]) => title)
  const escaped = titles.map((title) => title?.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
  const pattern = titles.every((title) => title !== null) ? new RegExp(`(^| )(${escaped.join('|')})$`) : undefined
  const [site, variant] = mutant ? mutant.split(' ').map(Number) : []
  const { passed, count, failed, log } = await runWith(runner, path.resolve(tests[0][0]), pattern, { site, variant, seconds: Number(seconds) })
  const at = failed === undefined || !titles.includes(failed) ? '' : titles.indexOf(failed)
  if (log.length > 0) return `timeout ${at}`
  if (!passed) return `failed ${at}`
  return count > 0 || pattern === undefined ? 'passed' : 'unable'
}

/** @param {() => Promise<Runner>} start */
module.exports = async function serve(start) {
  const runner = await start()
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const [verb, ...fields] = line.split('\t')
    let answer = 'done'
    if (verb === 'list') fs.writeFileSync(fields[0], JSON.stringify(runner.files))
    else if (verb === 'forget') answer = fields.every((file) => runner.forget(JSON.parse(file))) ? 'done' : 'unable'
    else if (verb === 'survey') fs.writeFileSync(fields[1], await survey(runner, JSON.parse(fields[0])))
    else answer = await run(runner, fields)
    process.stdout.write(`\n\u0001xeric ${answer}\n`)
  }
  process.exit(0)
}
