// The rules that need labels most, and a sample of what one suppresses.
import { answering, ask, voter } from './api.js'
import { card, diff } from './change.js'
import { counted, h, percent, prose, table } from './dom.js'

async function queue() {
  /** @type {any[]} */
  const all = (await ask('audits')).rules
  const rows = all.map((score) => [
    h('a', { href: `#/audit/${score.id}` }, score.id),
    score.status,
    score.in_code.suppressed,
    score.not_useful + score.please_fix,
    percent(score.precision),
  ])
  const help = 'Nobody sees what a rule hides, so it gets no labels by itself. First come those that hide the most for the labels that they have.'
  return [
    h('h1', {}, 'Audit queue'),
    h('p', { class: 'dim' }, rows.length ? help : 'No rule suppresses a mutant of this project.'),
    rows.length > 0 && table(['Rule', 'Status', '#Mutants suppressed', '#Labels', '#Precision'], rows),
  ]
}

/** @param {string} rule */
export async function audit(rule) {
  if (!rule) return queue()
  const { lines, mutants } = await ask('audits', { rule, by: voter() })
  /** @param {any} mutant */
  function drawn(mutant) {
    const [above, below] = mutant.around.map((/** @type {string} */ code) => h('pre', { class: 'dim around' }, code))
    return card(mutant, answering(true), h('p', {}, h('code', {}, `${mutant.path}:${mutant.line}`)), above, diff(mutant), below)
  }
  const help = `${mutants.length} of the ${counted(lines, 'line')} that you have not labelled. If this mutant survived, would you ask for a test?`
  return [
    h('h1', {}, 'Audit of ', h('a', { href: `#/rules/${rule}` }, rule)),
    h('p', { class: 'row dim' }, help, h('span', { class: 'keys' }, prose('`j` `k` move · `p` please fix · `n` not useful'))),
    ...mutants.map(drawn),
  ]
}
