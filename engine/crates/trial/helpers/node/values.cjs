// Records the values that say what a finding's tests lack. `runner/values/records.rs` has the format.
'use strict'

const { appendFileSync, readFileSync } = require('fs')
const path = require('path')
const { types } = require('util')
const { digest, isOpaque } = require('./digest.cjs')
const { show } = require('./show.cjs')

// For each load of a module: of its outermost calls, and of the calls within those.
const MOST_CALLS = 700
// For the digests of the values at the edit, and again for those of calls.
const MOST_PARTS_READ = 100_000

/**
 * The recorder for one load of a module.
 * @param {string} ordersFile
 * @param {ErrorConstructor} OwnError The module's own, whose stacks the test runner maps to the source.
 * @param {string} version Tells the versions of the module apart, in case a runner has kept an earlier one.
 */
function at(ordersFile, OwnError, version) {
  const orders = JSON.parse(readFileSync(ordersFile, 'utf8'))
  const said = new Set()
  /** @type {unknown[][]} */
  const lefts = []
  /** For each probe and each side of equality, the least distance so far. */
  const nearest = new Map()
  /** `marks` is how often the mutant's own code has run. */
  const counts = { outermost: 0, inner: 0, marks: 0 }
  const [forValues, forStates] = [{ parts: MOST_PARTS_READ }, { parts: MOST_PARTS_READ }]
  /** The test of the outermost call that is running, if any is. @type {{file?: string, line?: number} | null} */
  let running = null

  /** @param {string} line */
  const write = (line) => appendFileSync(orders.records, `${line}\n`)
  /** @param {string} line */
  function writeOnce(line) {
    if (!said.has(line)) write(line)
    said.add(line)
  }

  function mark() {
    counts.marks += 1
    writeOnce('ran')
  }

  /** The outermost place in a test file, and whether that file has made the call itself. */
  function findTest() {
    const limit = OwnError.stackTraceLimit
    OwnError.stackTraceLimit = 50
    const stack = String(new OwnError().stack)
    OwnError.stackTraceLimit = limit
    const frames = stack.split('\n').flatMap((text) => {
      const found = /(\/[^()?]*)(?:\?[^:]*)?:(\d+):\d+\)?$/.exec(text.replace('file://', ''))
      return found && found[1] !== __filename ? [{ file: path.relative(orders.root, found[1]), line: Number(found[2]) }] : []
    })
    const inTests = frames.filter((frame) => orders.tests.includes(frame.file))
    return { place: inTests[inTests.length - 1] ?? {}, isDirect: inTests.length > 0 && inTests[0] === frames[1] }
  }

  /** @param {unknown} result @param {unknown[]} held A call's object and arguments. */
  function stateAfter(result, held) {
    const changeable = held.find((own) => own !== null && typeof own === 'object')
    return { state: changeable ? show(changeable) : null, digest: isOpaque(result) ? null : digest([result, held], forStates) }
  }

  return {
    /** @template T @param {number} probe @param {T} value */
    truth(probe, value) {
      writeOnce(`truth ${probe} ${Boolean(value)}`)
      return value
    },
    /** Only values that cannot change in place tell. @template T @param {number} probe @param {T} value @param {() => unknown} readOther */
    differs(probe, value, readOther) {
      try {
        const other = readOther()
        const isPlain = [value, other].every((own) => own !== Object(own))
        writeOnce(isPlain ? `truth ${probe} ${!Object.is(value, other)}` : `other ${probe}`)
      } catch {
        writeOnce(`other ${probe}`)
      }
      return value
    },
    mark,
    /** @template T @param {number} probe @param {T} value */
    value(probe, value) {
      mark()
      const own = said.has(`other ${probe}`) || isOpaque(value) ? null : digest(value, forValues)
      if (own) write(`value ${probe} ${own}`)
      else writeOnce(`other ${probe}`)
      return value
    },
    /** @template T @param {number} probe @param {T} value */
    left(probe, value) {
      lefts[probe] = lefts[probe] ?? []
      lefts[probe].push(value)
      return value
    },
    /** @template T @param {number} probe @param {T} right */
    right(probe, right) {
      const left = lefts[probe].pop()
      if (typeof left !== 'number' || typeof right !== 'number' || !Number.isFinite(left - right)) {
        writeOnce(`other ${probe}`)
        return right
      }
      const [side, distance] = [`${probe} ${Math.sign(left - right)}`, Math.abs(left - right)]
      if (distance < (nearest.get(side) ?? Infinity)) {
        nearest.set(side, distance)
        write(`compared ${probe} ${left} ${right}`)
      }
      return right
    },
    /**
     * Runs the body of a function, and records what comes of it.
     * @param {string} name @param {boolean} isExported @param {unknown} self
     * @param {ArrayLike<unknown> | null} given @param {() => any} body
     */
    call(name, isExported, self, given, body) {
      const outer = running
      const kind = outer ? 'inner' : 'outermost'
      if (counts[kind] >= MOST_CALLS || (outer && !isExported)) return body()
      counts[kind] += 1
      const { place, isDirect } = outer ? { place: outer, isDirect: false } : findTest()
      const text = given ? Array.from(given, (value) => show(value)).join(', ') : '…'
      const marks = counts.marks
      const held = [...(name.includes('.') ? [self] : []), ...Array.from(given ?? [])]
      /** @param {unknown} result @param {boolean} isError */
      function note(result, isError) {
        const call = { function: name, arguments: text, is_direct: isDirect, ...place, result: show(result), is_error: isError, version }
        const edit = counts.marks > marks ? { runs_edit: true, ...stateAfter(result, held) } : {}
        if (place.file && (isDirect || isExported)) write(`call ${JSON.stringify({ ...call, ...edit })}`)
        if (isError) throw result
        return result
      }
      let result
      running = place
      try {
        result = body()
      } catch (error) {
        return note(error, true)
      } finally {
        running = outer
      }
      if (!types.isPromise(result)) return note(result, false)
      // A promise with methods of its own must reach the caller as it is.
      if (Object.keys(result).length > 0) return result
      return result.then((value) => note(value, false), (error) => note(error, true))
    },
  }
}

module.exports = { at }
