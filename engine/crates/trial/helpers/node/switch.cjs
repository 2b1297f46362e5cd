// The switch of woven code. It is loaded into every Node process of a run and into each test's own global scope, and takes
// its orders from the file that _XERIC_ORDER names. What it sees is appended to the file beside that, ending in `.log`.
'use strict'

const { appendFileSync, readFileSync } = require('fs')

const ORDER = process.env._XERIC_ORDER ?? ''
// Fake timers leave this clock alone.
const now = process.uptime.bind(process)
const { stringify } = JSON
// A site that runs so often in one test is noted again, and then at each doubling.
const OFTEN = 1024

/** @param {unknown[]} entry */
function log(...entry) {
  appendFileSync(`${ORDER}.log`, `${stringify(entry)}\n`)
}

/** @param {any} scope */
function arm(scope) {
  /** @type {{site?: number, variant?: number, seconds?: number, hits?: number, isSurvey?: boolean}} */
  const { site: chosen, variant, seconds = Infinity, hits: mostHits = Infinity, isSurvey } = JSON.parse(readFileSync(ORDER, 'utf8'))
  const deadline = now() + seconds
  /** @type {number[]} */
  let counts = []
  /** @type {string | null} */
  let test = null
  let started = 0
  let hits = 0
  let isLate = false

  // Which variant of a site is to run: 0 for the original. An endless loop that passes the mutant is broken here.
  /** @param {number} site */
  function xericAt(site) {
    if (site === chosen) {
      if (hits === 0) log('hit')
      if (!isLate && ++hits % 256 === 0 && (hits > mostHits || now() > deadline)) {
        isLate = true
        log(hits > mostHits ? 'endless' : 'late')
      }
      if (isLate) throw new Error('out of time')
      return variant
    }
    if (isSurvey) {
      const count = (counts[site] = (counts[site] ?? 0) + 1)
      if (count === 1) log('site', test, site)
      else if (count >= OFTEN && (count & (count - 1)) === 0) log('hits', test, 2 * count)
    }
    return 0
  }

  /** @param {string | null} name What begins, if anything: a test, or in a baseline a file of them. */
  xericAt.begin = (name) => {
    if (isSurvey && test !== null) log('time', test, now() - started)
    counts = []
    test = name
    started = now()
  }
  Object.defineProperty(scope, 'xericAt', { value: xericAt, configurable: true })
}

arm(globalThis)
module.exports = { arm }
