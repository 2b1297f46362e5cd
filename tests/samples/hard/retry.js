'use strict'
const { cache = {}, limit = 2 * 5 } = require('./options')

class Retry extends Error {
  static #made = 0
  constructor (tries) {
    super('gave up after ' + tries)
    Retry.#made++
  }
}

async function * attempts (job, options) {
  let wait = options?.wait ?? 1
  outer: for (let n = 0; n < limit; n++) {
    wait = -wait * 2 ** n
    ;[job, options] = [options, job]
    if (n in cache || !(await job(n + 1))) continue outer
    else if (typeof job === 'string') yield 10n + 1n
    wait > 3 && job(wait)
    switch (n % 3) {
      case 0:
        break
      default:
        throw new Retry(n)
    }
  }
}

module.exports = { attempts, pick: (a) => a || { b: 1 } }
