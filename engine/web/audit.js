// The rules that need labels most, and a sample of what one suppresses.
import { get, post } from './api.js'
import { cited } from './cited.js'
import { counted, h, percent, prose, table } from './dom.js'
import { nameOf, voterOf } from './person.js'
import { address, changed } from './place.js'

/** @param {string} repository */
async function queue(repository) {
  const { rules, files } = await get('audits', { repository, hides: false })
  const rows = rules.map((/** @type {any} */ score) => [
    h('a', { href: address(`audit/${score.id}`) }, score.id),
    score.status,
    score.in_code.suppressed,
    score.not_useful + score.please_fix,
    percent(score.precision),
  ])
  const help = 'Nobody sees what a rule hides, so it gets no labels by itself. First come those that hide the most for the labels that they have.'
  const none = `No rule suppresses a mutant in the server's folder, or in the ${counted(files, 'file')} that runs have sent.`
  return [
    h('h1', {}, 'Audit queue'),
    h('p', { class: 'dim' }, rows.length ? help : none),
    rows.length > 0 && table(['Rule', 'Status', '#Mutants suppressed', '#Labels', '#Precision'], rows),
  ]
}

/** @type {import('./app.js').Page} */
export async function audit({ id: rule, parameters: { repository, seed }, status }) {
  if (!rule) return queue(repository)
  // Without a name, nothing counts as answered already.
  const { lines, mutants } = await post('audits', { rule, repository, seed: Number(seed) || 0, by: nameOf(status) })
  const [bar, said] = [h('progress', { max: mutants.length || 1, 'aria-label': 'Answered' }), h('span', { id: 'progress', role: 'status' })]
  async function showProgress() {
    const { score } = await get(`rules/${encodeURIComponent(rule)}`, { repository, limit: '0' }).catch(() => ({}))
    bar.value = cards.filter((own) => own.querySelector('.mine')).length
    const labels = score ? score.not_useful + score.please_fix : 0
    const precision = labels ? ` Its precision is ${percent(score.precision)} (${percent(score.low)} to ${percent(score.high)}), by ${counted(labels, 'label')}.` : ''
    said.textContent = `${bar.value} of ${mutants.length} answered.${precision}`
  }
  const voter = voterOf(status, { audit: true, onSaved: showProgress })
  /** @type {HTMLElement[]} */
  const cards = mutants.map((/** @type {any} */ mutant) => cited(mutant, voter))
  await showProgress()
  const help = `A sample of the ${counted(lines, 'line')} that you have not labelled. If this mutant survived, would you ask for a test?`
  return [
    h('h1', {}, 'Audit of ', h('a', { href: address(`rules/${rule}`) }, rule)),
    h('p', { class: 'row dim' }, lines ? help : 'You have labelled every line on which it suppresses a mutant.', h('span', { class: 'keys' }, prose('`j` `k` move · `p` please fix · `n` not useful'))),
    cards.length > 0 && h('p', { class: 'row sticky' }, bar, said),
    ...cards,
    lines > cards.length && h('p', {}, h('a', { href: changed({ seed: (Number(seed) || 0) + 1 }) }, 'Draw another sample')),
  ]
}
