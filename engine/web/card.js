// One mutant: its edit in its code, and a way to answer it.
import { ballot } from './ballot.js'
import { h } from './dom.js'

/** The white space that all these lines begin with. @param {string[]} lines */
function commonIndent(lines) {
  const indents = lines.filter((line) => line.trim()).map((line) => line.match(/^\s*/)?.[0] ?? '')
  return indents.reduce((common, own) => (own.startsWith(common) ? common : common.startsWith(own) ? own : ''), indents[0] ?? '')
}

/** With `code`, the lines around it and their numbers are shown too. @param {any} mutant */
export function diff(mutant) {
  const { above = [], before = '', original, after = '', below = [] } = { ...mutant, ...mutant.code }
  const edited = (before + original).trimEnd().split('\n')
  const indent = commonIndent([...above, ...edited, ...below])
  const dedent = (/** @type {string} */ text) => `\n${text}`.replaceAll(`\n${indent}`, '\n').slice(1)
  /** @param {string} kind @param {number | null} number @param {(Node | string)[]} code */
  const line = (kind, number, ...code) => h('div', { class: kind }, mutant.code && h('span', { class: 'gutter' }, String(number ?? '')), h('code', {}, code))
  /** @param {'del' | 'ins'} tag @param {string} code */
  const side = (tag, code) => line(tag, tag === 'del' ? mutant.line : null, dedent(before), h(tag, {}, code.replaceAll(`\n${indent}`, '\n').trimEnd()), after)
  /** @param {string[]} lines @param {number} first */
  const context = (lines, first) => lines.map((text, at) => line('dim', first + at, dedent(text)))
  const isBareRemoval = mutant.change === 'removed' && !before.trim()
  const sides = [side('del', original), !isBareRemoval && side('ins', mutant.replacement)]
  return h('div', { class: 'diff' }, context(above, mutant.line - above.length), sides, context(below, mutant.line + edited.length))
}

/**
 * @param {any} mutant
 * @param {import('./ballot.js').Poll | undefined} poll
 * @param {import('./ballot.js').Voter | null} voter
 * @param {(Node | false)[]} body
 */
export function card(mutant, poll, voter, ...body) {
  const command = `xeric feedback add ${mutant.id.slice(0, 8)} please-fix`
  const foot = voter ? ballot(mutant, poll, voter) : h('p', { class: 'dim' }, 'To answer: ', h('code', {}, command), ' (or not-useful)')
  return h('article', { class: 'card', id: mutant.id, tabindex: 0 }, body, foot)
}
