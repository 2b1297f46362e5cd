// What the drivers of Node's runners share: the requests and their answers.
//
// A driver's argument is a JSON file with the details of the baseline's invocation, and its `test_files`. A part of the survey is
// one of those, from the root. A test's selector is its file and its title; with no title it stands for the whole file, and reaches what
// runs outside any one test. The mutant of a run has a `site` and a `variant`. The request `forget` has `files` read anew.
'use strict'

const fs = require('fs')
const path = require('path')
const readline = require('readline')
const { orders } = require('./events.cjs')

const ORDER = process.env._XERIC_ORDER ?? ''
const LONGEST_MESSAGE = 4000

/**
 * @typedef {object} Result
 * @property {boolean} isGreen
 * @property {string[]} passed The titles of the tests that passed.
 * @property {string} [failed] The title of the first that failed.
 * @property {string} [message]
 *
 * @typedef {object} Runner
 * @property {(file: string) => boolean} forget
 * @property {(file: string, titles: RegExp | undefined) => Promise<Result>} run
 */

/**
 * @param {Runner} runner
 * @param {string} file
 * @param {RegExp | undefined} titles
 * @param {object} order For the switch.
 */
async function runWith(runner, file, titles, order) {
  fs.writeFileSync(ORDER, JSON.stringify(order))
  fs.writeFileSync(`${ORDER}.log`, '')
  const started = process.uptime()
  const result = await runner.run(path.join(orders.copy, file), titles)
  const lines = fs.readFileSync(`${ORDER}.log`, 'utf8').split('\n').filter(Boolean)
  const message = wellFormed(result.message?.slice(0, LONGEST_MESSAGE) ?? '')
  return { ...result, message, seconds: process.uptime() - started, log: lines.map((line) => JSON.parse(line)) }
}

/** Without half of a surrogate pair, which is no valid text. @param {string} text */
function wellFormed(text) {
  return Buffer.from(text).toString()
}

/**
 * @param {Runner} runner
 * @param {string} file
 */
async function survey(runner, file) {
  const { isGreen, passed, message, seconds, log } = await runWith(runner, file, undefined, { isSurvey: true })
  // Tests that overlap in time cannot be told apart.
  const isWhole = !isGreen || fs.readFileSync(path.join(orders.copy, file), 'utf8').includes('concurrent')
  const whole = { time: 0, hits: 0, sites: new Set() }
  const found = new Map([[null, whole]])
  let inTests = 0
  for (const [kind, title, value] of log) {
    const key = isWhole || (title && title !== wellFormed(title)) ? null : title
    const test = found.get(key) ?? { time: 0, hits: 0, sites: new Set() }
    found.set(key, test)
    if (kind === 'site') test.sites.add(value)
    if (kind === 'hits') test.hits += value
    if (kind === 'time') {
      test.time += value
      inTests += value
    }
  }
  whole.time = inTests
  whole.hits = [...found.values()].reduce((sum, test) => sum + test.hits, 0)
  const tests = [...found].map(([title, { time, hits, sites }]) => ({
    name: title === null ? file : `${file} > ${title}`,
    selector: [file, title],
    seconds: time,
    overhead: Math.max(seconds - inTests, 0),
    passed: isGreen,
    sites: [...sites],
    hits,
  }))
  return { tests, count: passed.length, message }
}

/** Some versions of a runner join the parts of a title with a space, and some with ` > `. @param {string[]} titles */
function patternOf(titles) {
  const escaped = titles.map((title) => title.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll(' > ', ' (?:> )?'))
  return new RegExp(`(^| )(${escaped.join('|')})$`)
}

/**
 * @param {Runner} runner
 * @param {{seconds: number, hits: number, mutant: object | null, tests: [string, string][]}} request
 */
async function run(runner, { seconds, hits, mutant, tests }) {
  const [file, titles] = [tests[0][0], tests.map(([, title]) => title)]
  const isWhole = titles.some((title) => title === null)
  let result = await runWith(runner, file, isWhole ? undefined : patternOf(titles), { ...mutant, seconds, hits })
  // A title may hold the time or a random value, and then only the whole file is sure to run its test.
  if (result.isGreen && !isWhole && !titles.every((title) => result.passed.includes(title))) {
    result = await runWith(runner, file, undefined, mutant ?? {})
  }
  const { isGreen, passed, failed, message, log } = result
  const has = (/** @type {string} */ kind) => log.some(([own]) => own === kind)
  const outcome = has('endless') ? 'endless' : has('late') ? 'timeout' : !isGreen ? 'failed' : passed.length > 0 ? 'passed' : 'unable'
  return { outcome, test: failed !== undefined && titles.includes(failed) ? titles.indexOf(failed) : null, took_effect: !mutant || has('hit'), message }
}

/** @param {(details: any) => Promise<Runner>} start */
module.exports = async function serve(start) {
  const write = process.stdout.write.bind(process.stdout)
  const runner = await start(JSON.parse(fs.readFileSync(process.argv[2], 'utf8')))
  for await (const line of readline.createInterface({ input: process.stdin })) {
    const request = JSON.parse(line)
    let answer = {}
    if (request.do === 'forget') answer = { has_forgotten: request.files.every(runner.forget) }
    else if (request.do === 'survey') answer = await survey(runner, request.part)
    else if (request.do === 'run') answer = await run(runner, request)
    write(`\n${JSON.stringify({ xeric: 1, ...answer })}\n`)
  }
  process.exit(0)
}
