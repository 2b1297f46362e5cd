// The curator's pages: all rules with their precision, and one rule with the labels behind its score.
import { ask } from './api.js'
import { diff } from './change.js'
import { counted, h, percent, prose, table } from './dom.js'
import { interval, productivity } from './plots.js'

const HEADINGS = ['Rule', 'Status', '#Not useful', '#Please fix', '#Precision', '95% interval', 'Advice']

/** @param {string} id */
export function ruleLink(id) {
  return h('a', { id: `rule-${id}`, href: `#/rules/${id}` }, id)
}

/** @param {any} score @param {number} bar */
function row(score, bar) {
  const flag = score.flag && h('span', { class: `chip ${score.flag}` }, score.flag.replaceAll('_', ' '))
  const plot = score.precision !== null && interval(score, bar)
  return [ruleLink(score.id), score.status, score.not_useful, score.please_fix, percent(score.precision), plot, flag]
}

/** A labelled mutant, with its votes if it has come with them. @param {any} mutant */
export function cited(mutant) {
  /** @type {any[]} */
  const votes = mutant.votes ?? []
  return h(
    'article',
    { class: 'card', id: mutant.id, tabindex: 0 },
    h('p', {}, h('code', {}, `${mutant.path}:${mutant.line}`), ' ', mutant.label && h('span', { class: `chip ${mutant.label}` }, mutant.label)),
    diff(mutant),
    votes.map(({ by, label, note }) => h('p', { class: 'dim' }, `${by}: ${label}`, note && ` — ${note}`)),
  )
}

/** @param {string} id */
async function one(id) {
  const [rule, scores] = await Promise.all([ask(`rules/${encodeURIComponent(id)}`), ask('scores')])
  const score = scores.rules.find((/** @type {any} */ own) => own.id === rule.id)
  /** @type {any[]} */
  const labelled = rule.labelled.sort((/** @type {any} */ a, /** @type {any} */ b) => b.label.localeCompare(a.label))
  return [
    h('h1', {}, rule.id),
    ...rule.doc.split('\n\n').map((/** @type {string} */ paragraph) => h('p', {}, prose(paragraph))),
    Boolean(score) && table(HEADINGS, [row(score, scores.min_precision)]),
    h('p', { class: 'row' }, h('a', { href: `#/audit/${rule.id}` }, 'Audit it'), h('a', { href: `#/playground/${rule.id}` }, 'Try it in the playground')),
    h('h2', {}, 'Source ', h('span', { class: 'dim' }, rule.path)),
    h('pre', { class: 'box' }, rule.source),
    h('h2', {}, counted(labelled.length, 'labelled mutant')),
    ...labelled.map(cited),
  ]
}

/** @param {string} id */
export async function rules(id) {
  if (id) return one(id)
  const [scores, stats] = await Promise.all([ask('scores'), ask('stats')])
  /** @type {any[]} */
  const all = scores.rules
  const known = all.filter((score) => score.precision !== null).sort((a, b) => a.precision - b.precision)
  const unknown = all.filter((score) => score.precision === null)
  const months = Object.entries(stats.months).filter(([, month]) => month.productivity !== null)
  const bar = `Of the labelled mutants that a rule suppresses, the share that were not useful. The dashed line is ${percent(scores.min_precision)}.`
  return [
    h('h1', {}, 'Rules ', h('span', { class: 'dim' }, `scored by ${counted(scores.labels, 'label')}`)),
    h('h2', {}, 'Precision'),
    h('p', { class: 'dim' }, known.length ? bar : 'No rule suppresses a labelled mutant yet. An audit gives it some.'),
    known.length > 0 && table(HEADINGS, known.map((score) => row(score, scores.min_precision))),
    h('h2', {}, 'Productivity'),
    h('p', { class: 'dim' }, months.length ? 'Of the findings that were answered, the share that were please-fix.' : 'No finding has been answered yet.'),
    months.length > 0 && h('div', { class: 'box' }, productivity(months)),
    h('h2', {}, `${counted(unknown.length, 'rule')} with no labels`),
    h('ul', { class: 'columns' }, unknown.map((score) => h('li', {}, ruleLink(score.id), score.status === 'shadow' && ' (shadow)'))),
  ]
}
