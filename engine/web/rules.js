// The curator's pages: all rules with their precision, and one rule with the labels behind its score.
import { get } from './api.js'
import { cited } from './cited.js'
import { counted, h, percent, prose, table } from './dom.js'
import { voterOf } from './person.js'
import { PAGE_SIZE, address, pager } from './place.js'
import { interval, productivity } from './plots.js'

const HEADINGS = ['Rule', 'Status', '#Not useful', '#Please fix', '#Precision', '95% interval', 'Advice']

/** @param {string} id */
function ruleLink(id) {
  return h('a', { id: `rule-${id}`, href: address(`rules/${id}`) }, id)
}

/** @param {any} score @param {number} bar */
function row(score, bar) {
  const flag = score.flag && h('span', { class: `chip ${score.flag}` }, score.flag.replaceAll('_', ' '))
  const range = score.precision !== null && h('div', { class: 'interval' }, h('span', {}, `${percent(score.low)} to ${percent(score.high)}`), interval(score, bar))
  return [ruleLink(score.id), score.status, score.not_useful, score.please_fix, percent(score.precision), range, flag]
}

/** @type {import('./app.js').Page} */
async function one({ id, parameters: { repository, offset }, status }) {
  const rule = await get(`rules/${encodeURIComponent(id)}`, { repository, offset, limit: PAGE_SIZE })
  const unscored = rule.status === 'retired' ? 'This rule is off, and hides nothing.' : 'This is an exception: it keeps code mutable that a rule would hide.'
  return [
    h('h1', {}, rule.id),
    ...rule.doc.split('\n\n').map((/** @type {string} */ paragraph) => h('p', {}, prose(paragraph))),
    h('div', { id: 'score', 'data-live': '' }, rule.score ? table(HEADINGS, [row(rule.score, rule.min_precision)]) : h('p', { class: 'notice' }, unscored)),
    h('p', { class: 'row' }, rule.score && h('a', { href: address(`audit/${rule.id}`) }, 'Audit it'), h('a', { href: address(`playground/${rule.id}`) }, 'Try it in the playground')),
    h('h2', {}, 'Source ', h('span', { class: 'dim' }, rule.path)),
    h('pre', { id: 'rule-source', 'data-live': '', class: 'box' }, rule.source),
    Boolean(rule.score) && h('h2', { id: 'count', 'data-live': '' }, counted(rule.count, 'labelled mutant')),
    ...rule.labelled.map((/** @type {any} */ mutant) => cited(mutant, voterOf(status))),
    pager(rule.count),
  ]
}

/** @param {string} heading @param {string[]} ids @param {(id: string) => string | false} [remark] */
function listOf(heading, ids, remark = () => false) {
  const items = ids.map((id) => h('li', {}, ruleLink(id), h('span', { class: 'dim' }, remark(id))))
  return ids.length ? [h('h2', {}, heading), h('ul', { class: 'columns' }, items)] : []
}

/** @param {string} repository */
async function all(repository) {
  const { rules: scores, labels, unreadable, min_precision: bar, months, exceptions, off, paths, notes } = await get('rules', { repository })
  /** @type {any[]} */
  const known = scores.filter((/** @type {any} */ score) => score.precision !== null)
  known.sort((a, b) => a.precision - b.precision)
  /** @type {Map<string, any>} */
  const unknown = new Map(scores.filter((/** @type {any} */ score) => score.precision === null).map((/** @type {any} */ score) => [score.id, score]))
  const [bundled, own] = [true, false].map((wanted) => [...unknown.keys()].filter((id) => paths[id].startsWith('bundled/') === wanted))
  const shadow = (/** @type {string} */ id) => unknown.get(id).status === 'shadow' && ' (shadow)'
  const meaning = `Of the labelled mutants that a rule suppresses, the share that were not useful. The dashed line is ${percent(bar)}.`
  const hasMonths = Object.keys(months).length > 0
  const lost = unreadable ? [`No plugin of this server reads the source of ${counted(unreadable, 'label')}. Add its pack in the server's folder.`] : []
  return [
    h('h1', {}, 'Rules ', h('span', { class: 'dim' }, `scored by ${counted(labels, 'label')}`, repository && ` of ${repository}`)),
    ...[...notes, ...lost].map((note) => h('p', { class: 'notice' }, prose(note))),
    h('h2', {}, 'Precision'),
    h('p', { class: 'dim' }, known.length ? meaning : 'No rule suppresses a labelled mutant yet. An audit gives it some.'),
    known.length > 0 && table(HEADINGS, known.map((score) => row(score, bar))),
    h('h2', {}, 'Productivity'),
    h('p', { class: 'dim' }, hasMonths ? 'Of the findings that were answered, the share that were please-fix.' : 'No finding has been answered yet.'),
    hasMonths && h('div', { class: 'box' }, productivity(Object.entries(months))),
    ...listOf(`${counted(own.length, 'rule')} of your own with no labels`, own, shadow),
    ...listOf(counted(exceptions.length, 'exception'), exceptions),
    ...listOf(`${counted(off.length, 'rule')} turned off`, off),
    ...listOf(`${counted(bundled.length, 'bundled rule')} with no labels`, bundled, shadow),
  ]
}

/** @type {import('./app.js').Page} */
export function rules(visit) {
  return visit.id ? one(visit) : all(visit.parameters.repository)
}
