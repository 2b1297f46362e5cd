// A change with its marks, and each finding in place.
import { card, diff } from './card.js'
import { counted, h, marked, prose } from './dom.js'
import { caveats, provenanceOf } from './provenance.js'

/** @typedef {(finding: any) => HTMLElement} DrawFinding */

/** For each reason why a mutant is no finding: a heading, and a sentence for one mutant. @type {Record<string, [string, (mutant: any) => string]>} */
const OTHERS = {
  fixed: ['Fixed', ({ killed_by }) => `An earlier finding, now killed${killed_by.length ? ` by ${killed_by.join(', ')}` : ''}.`],
  dismissed: ['Dismissed', () => 'It was answered as not useful, and so was not tested.'],
  hidden: ['Hidden by a rule', ({ hidden_by }) => `It survived, and is hidden by ${hidden_by.join(', ')}.`],
  capped: ['Past the cap, or not confirmed', ({ sentence, reason }) => [sentence, reason && `(${reason})`].filter(Boolean).join(' ')],
}

/** @param {any} line @param {boolean} hasCoverage @param {DrawFinding} drawFinding */
function rows({ number, covered, pieces, mutants }, hasCoverage, drawFinding) {
  /** @type {any[]} */
  const all = mutants
  const chips = [...new Set(all.map((mutant) => mutant.status))].map((status) => {
    const own = all.filter((mutant) => mutant.status === status)
    const title = own.map((mutant) => `${mutant.original} → ${mutant.replacement}`).join('\n')
    return h('span', { class: `chip ${status}`, title }, own.length > 1 && `${own.length} `, status.replace('_', ' '))
  })
  const kind = covered === null ? 'context' : !hasCoverage ? 'changed' : covered ? 'covered' : 'uncovered'
  const cells = [h('span', { class: 'gutter', title: kind }, String(number)), h('code', {}, marked(pieces)), h('span', {}, chips)]
  const cards = all.filter((mutant) => mutant.surfaced).map(drawFinding)
  return [h('div', { class: `line ${kind}` }, cells), ...cards]
}

/** @param {any} file @param {boolean} hasCoverage @param {DrawFinding} drawFinding */
function fileOf(file, hasCoverage, drawFinding) {
  /** @type {any[]} */
  const lines = file.lines
  const findings = lines.flatMap((line) => line.mutants).filter((mutant) => mutant.surfaced).length
  const summary = h('summary', {}, h('code', {}, file.path), h('span', { class: 'dim' }, ` ${counted(findings, 'finding')}`))
  const details = h('details', { class: 'box', id: `file-${file.path}` }, summary)
  function draw() {
    if (details.children.length > 1) return
    lines.forEach((line, at) => {
      if (at > 0 && line.number > lines[at - 1].number + 1) details.append(h('div', { class: 'gap' }, '⋯'))
      details.append(...rows(line, hasCoverage, drawFinding))
    })
  }
  // A large change is drawn only as it is opened.
  details.addEventListener('toggle', draw)
  details.open = findings > 0
  if (details.open) draw()
  return details
}

/** @param {any} view @param {(mutant: any, ...body: Node[]) => HTMLElement} drawCard */
function othersOf({ others }, drawCard) {
  const lists = Object.entries(OTHERS).filter(([reason]) => others[reason].count)
  const sections = lists.map(([reason, [heading, why]]) => {
    const { count, mutants } = others[reason]
    const cards = mutants.map((/** @type {any} */ own) => {
      const body = [h('p', {}, h('code', {}, `${own.path}:${own.line}`), ' ', prose(why(own))), diff(own)]
      return reason === 'fixed' ? h('section', { class: 'card', id: own.id }, body) : drawCard(own, ...body)
    })
    const more = count > mutants.length && h('p', { class: 'dim gap' }, `and ${count - mutants.length} more`)
    return h('details', { class: 'box others', id: reason, open: reason === 'fixed' }, h('summary', {}, h('b', {}, heading), h('span', { class: 'dim' }, ' ', count)), cards, more)
  })
  return sections.length ? [h('h2', {}, 'Not among the findings'), ...sections] : []
}

/** @param {any} view @param {import('./ballot.js').Voter | null} voter */
export function change(view, voter) {
  const { funnel, notes, files, without_coverage, lines_without_coverage: unknown, same_gap, repository } = view
  /** @param {any} mutant @param {Node[]} body */
  const drawCard = (mutant, ...body) => card({ ...mutant, repository }, view.answers[mutant.id], voter, ...body)
  /** @type {DrawFinding} */
  function drawFinding(finding) {
    const sentences = [finding.sentence, same_gap[finding.id]].filter(Boolean).join(' ')
    /** @type {string[]} */
    const guidance = view.guidance[finding.id] ?? []
    return drawCard(finding, h('p', {}, prose(sentences)), diff(finding), ...guidance.map((sentence) => h('p', {}, prose(sentence))))
  }
  const steps = [
    [funnel.changed_lines, 'changed lines'],
    ...(unknown && unknown === funnel.changed_lines ? [] : [[funnel.covered_lines - unknown, 'covered']]),
    ...(unknown ? [[unknown, 'of unknown coverage']] : []),
    [funnel.non_arid_lines, 'not arid'],
    [funnel.mutants, 'mutants'],
    [funnel.killed, 'killed'],
    [funnel.shown, 'shown'],
  ]
  const uncovered = view.uncovered.flatMap((/** @type {string} */ place, /** @type {number} */ at) => [at ? '; ' : '', h('code', {}, place)])
  const keys = voter ? '`j` `k` move · `p` please fix · `n` not useful' : '`j` `k` move'
  const legend = [h('span', { class: 'covered' }, 'covered'), h('span', { class: 'uncovered' }, 'not covered'), h('mark', {}, 'arid')]
  return [
    h('h1', {}, view.failure && !funnel.shown ? 'No verdicts' : counted(funnel.shown, 'finding')),
    provenanceOf(view),
    h('ol', { class: 'funnel' }, steps.map(([count, what]) => h('li', {}, h('b', {}, count), ` ${what}`))),
    ...[...caveats(view).map(([, sentence]) => sentence), ...notes].map((note) => h('p', { class: 'notice' }, prose(note))),
    uncovered.length > 0 && h('p', {}, 'No test runs these changed lines: ', uncovered),
    files.length > 0 && h('p', { class: 'legend row dim' }, legend, h('span', { class: 'keys' }, prose(keys))),
    ...files.map((/** @type {any} */ file) => fileOf(file, !without_coverage.includes(file.path), drawFinding)),
    ...othersOf(view, drawCard),
  ]
}
