// A text area with line numbers, in which places can be marked.
import { h } from './dom.js'

/** @typedef {{line: number, column?: number, end_line?: number, end_column?: number}} Place Without a column it is a whole line. */

/** A line with its marked part. Columns count characters from 1. @param {string} text @param {number} number @param {Place[]} places */
function markedLine(text, number, places) {
  const place = places.find(({ line, end_line = line }) => line <= number && number <= end_line)
  if (!place) return [text, '\n']
  const letters = [...text, ' ']
  const start = Math.min(place.line === number ? (place.column ?? 1) - 1 : 0, letters.length - 1)
  const end = Math.max(place.end_line === number && place.end_column ? place.end_column - 1 : letters.length - 1, start + 1)
  const part = (/** @type {number} */ from, /** @type {number} */ to) => letters.slice(from, to).join('')
  return [part(0, start), h('span', { class: 'mistake' }, part(start, end)), part(end, letters.length), '\n']
}

/** @param {string} id @param {number} rows @param {string} text */
export function editor(id, rows, text) {
  const input = h('textarea', { id, rows, spellcheck: 'false', autocapitalize: 'off', wrap: 'off' }, text)
  // The marks lie under the text, in a copy of it that cannot be seen.
  const [numbers, marks] = ['numbers', 'marks'].map((name) => h('pre', { class: name, 'aria-hidden': 'true' }))
  function follow() {
    numbers.scrollTop = marks.scrollTop = input.scrollTop
    marks.scrollLeft = input.scrollLeft
  }
  /** @param {Place[]} places */
  function mark(places) {
    const lines = input.value.split('\n')
    numbers.replaceChildren(...lines.map((_, at) => h('div', { class: places.some(({ line }) => line === at + 1) && 'failed' }, String(at + 1))))
    marks.replaceChildren(...lines.flatMap((line, at) => markedLine(line, at + 1, places)))
    follow()
  }
  input.addEventListener('scroll', follow)
  input.addEventListener('input', () => mark([]))
  mark([])
  return { element: h('div', { id: `${id}-editor`, class: 'editor' }, numbers, marks, input), input, mark }
}
