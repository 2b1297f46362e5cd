// A digest of all that a value holds, private properties included. It tells whether two runs had the same value, and shows nothing.
'use strict'

const { createHash } = require('crypto')
const { inspect, types } = require('util')

const MOST_PARTS = 5000

/** What an object holds. No code of the project runs. @param {any} value @returns {unknown[]} */
function contentOf(value) {
  if (types.isDate(value) || types.isRegExp(value)) return [inspect(value)]
  if (types.isMap(value)) return [...Map.prototype.entries.call(value)].flat()
  if (types.isSet(value)) return [...Set.prototype.values.call(value)]
  if (types.isArrayBufferView(value)) return [Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')]
  const keys = Reflect.ownKeys(value).filter((key) => key !== 'stack' || !types.isNativeError(value))
  keys.sort((one, other) => (String(one) < String(other) ? -1 : 1))
  return keys.flatMap((key) => [key, Object.getOwnPropertyDescriptor(value, key)?.value])
}

/**
 * Null if it is too large.
 * @param {unknown} whole
 * @param {{parts: number}} allowance How many more parts may be read. It is not a time, so that two runs stop at the same place.
 */
function digest(whole, allowance) {
  const [parts, seen, waiting] = [/** @type {string[]} */ ([]), new Map(), [whole]]
  while (waiting.length > 0) {
    const value = waiting.pop()
    allowance.parts -= 1
    if (allowance.parts < 0) return null
    if (typeof value === 'function' || types.isProxy(value)) parts.push(typeof value)
    else if (value === null || typeof value !== 'object') parts.push(`${typeof value} ${Object.is(value, -0) ? '-0' : String(value)}`)
    else if (seen.has(value)) parts.push(`again ${seen.get(value)}`)
    else {
      seen.set(value, seen.size)
      const content = contentOf(value)
      if (parts.length + waiting.length + content.length > MOST_PARTS) return null
      parts.push(`${Object.getPrototypeOf(value)?.constructor?.name} ${content.length}`)
      waiting.push(...content)
    }
  }
  return createHash('sha256').update(parts.join('\0')).digest('hex').slice(0, 16)
}

/** Whether what matters about it is still to happen, so that its digest tells nothing. @param {unknown} value */
function isOpaque(value) {
  return typeof value === 'function' || types.isPromise(value) || types.isGeneratorObject(value) || types.isProxy(value)
}

module.exports = { digest, isOpaque }
