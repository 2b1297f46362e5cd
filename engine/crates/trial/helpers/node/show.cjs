// Writes a value as short text. Of an object it shows only the public properties, and it calls no getter.
'use strict'

const { inspect, types } = require('util')

const DEEPEST = 4
const MOST_ITEMS = 40
const MOST_PARTS = 300
const LONGEST = 2000

/** @template T @param {T[]} items @param {(item: T) => string} showItem */
function joined(items, showItem) {
  return [...items.slice(0, MOST_ITEMS).map(showItem), ...(items.length > MOST_ITEMS ? ['…'] : [])].join(', ')
}

/** @param {any} value @param {number} depth @param {{parts: number}} left @returns {string} */
function showNested(value, depth, left) {
  const inner = (/** @type {unknown} */ item) => showNested(item, depth + 1, left)
  left.parts -= 1
  if (left.parts < 0) return '…'
  if (typeof value === 'string') return JSON.stringify(value.slice(0, LONGEST))
  if (typeof value === 'function') return '[function]'
  if (value === null || typeof value !== 'object' || types.isDate(value) || types.isRegExp(value)) return inspect(value)
  if (types.isNativeError(value)) return `${value.name}(${inner(value.message)})`
  if (depth > DEEPEST || types.isProxy(value)) return '…'
  if (Array.isArray(value)) return `[${joined(value, inner)}]`
  if (types.isTypedArray(value)) return `[${joined([...value.slice(0, MOST_ITEMS + 1)], inner)}]`
  if (types.isSet(value)) return `Set {${joined([...value], inner)}}`
  if (types.isMap(value)) return `Map {${joined([...value], ([key, item]) => `${inner(key)} => ${inner(item)}`)}}`
  const all = Object.entries(Object.getOwnPropertyDescriptors(value))
  const properties = all.filter(([key, own]) => own.enumerable && 'value' in own && !key.startsWith('_'))
  // No test runner's equality goes by their order.
  properties.sort(([one], [other]) => (one < other ? -1 : 1))
  const kind = Object.getPrototypeOf(value)?.constructor?.name
  return `${kind && kind !== 'Object' ? `${kind} ` : ''}{${joined(properties, ([key, own]) => `${key}: ${inner(own.value)}`)}}`
}

/** @param {unknown} value */
function show(value) {
  try {
    // By way of bytes, so that it has no half of a surrogate pair.
    return Buffer.from(showNested(value, 0, { parts: MOST_PARTS }).slice(0, LONGEST)).toString()
  } catch {
    return '…'
  }
}

module.exports = { show }
