// A change with its marks, and each finding in place.
import { counted, h, marked, prose } from './dom.js'

/** @typedef {(id: string, label: string, note: string) => Promise<{label: string}>} Answer */
/** @typedef {(finding: any) => HTMLElement} DrawFinding */

/** @type {Record<string, string>} */
const LABELS = { 'please-fix': 'Please fix', 'not-useful': 'Not useful' }

/** @param {any} mutant */
export function diff({ before = '', original, replacement, after = '', change }) {
  const indent = before.match(/^\s*/)[0]
  /** @param {'del' | 'ins'} tag @param {string} code */
  const side = (tag, code) => h('div', { class: tag }, before.trimStart(), h(tag, {}, code.replaceAll(`\n${indent}`, '\n').trimEnd()), after)
  return h('div', { class: 'diff' }, side('del', original), (change !== 'removed' || before.trim()) && side('ins', replacement))
}

/** @param {any} mutant @param {Answer} answer */
function buttons(mutant, answer) {
  const note = h('input', { id: `note-${mutant.id}`, placeholder: 'Why? (optional)', 'aria-label': 'Note' })
  const said = h('span', { role: 'status', class: 'dim' })
  const all = Object.entries(LABELS).map(([label, text]) => {
    async function onclick() {
      try {
        const now = (await answer(mutant.id, label, note.value)).label
        for (const button of all) button.ariaPressed = String(button.value === label)
        said.textContent = now === label ? 'Saved' : `Saved; the majority says “${LABELS[now]}”`
      } catch (error) {
        said.textContent = `Not saved: ${/** @type {Error} */ (error).message}`
      }
    }
    const state = { 'aria-pressed': String(mutant.label === label), 'aria-keyshortcuts': label[0] }
    return h('button', { id: `${label}-${mutant.id}`, class: label, value: label, onclick, ...state }, text)
  })
  return h('div', { class: 'row' }, all, note, said)
}

/** @param {any} mutant @param {Answer | null} answer @param {Node[]} body */
export function card(mutant, answer, ...body) {
  const command = `xeric feedback add ${mutant.id.slice(0, 8)} please-fix`
  const foot = answer ? buttons(mutant, answer) : h('p', { class: 'dim' }, 'To answer: ', h('code', {}, command), ' (or not-useful)')
  return h('article', { class: 'card', id: mutant.id, tabindex: 0 }, body, foot)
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

/** @param {any} view @param {Answer | null} answer */
export function change(view, answer) {
  const { commit, funnel, partial, notes, files, without_coverage, lines_without_coverage: unknown, same_gap } = view
  /** @type {DrawFinding} */
  function drawFinding(finding) {
    const sentences = [finding.sentence, same_gap[finding.id]].filter(Boolean).join(' ')
    /** @type {string[]} */
    const guidance = view.guidance[finding.id] ?? []
    return card(finding, answer, h('p', {}, prose(sentences)), diff(finding), ...guidance.map((sentence) => h('p', {}, prose(sentence))))
  }
  /** @param {string} heading @param {string[]} all */
  const places = (heading, all) => (all.length ? [h('p', {}, `${heading} `, all.flatMap((place, at) => [at ? '; ' : '', h('code', {}, place)]))] : [])
  const steps = [
    [funnel.changed_lines, 'changed lines'],
    ...(unknown && unknown === funnel.changed_lines ? [] : [[funnel.covered_lines - unknown, 'covered']]),
    ...(unknown ? [[unknown, 'of unknown coverage']] : []),
    [funnel.non_arid_lines, 'not arid'],
    [funnel.mutants, 'mutants'],
    [funnel.killed, 'killed'],
    [funnel.shown, 'shown'],
  ]
  const keys = answer ? '`j` `k` move · `p` please fix · `n` not useful' : '`j` `k` move'
  const legend = [h('span', { class: 'covered' }, 'covered'), h('span', { class: 'uncovered' }, 'not covered'), h('mark', {}, 'arid')]
  return [
    h('h1', {}, counted(funnel.shown, 'finding'), commit && h('span', { class: 'dim' }, ` at ${commit.slice(0, 8)}`)),
    h('ol', { class: 'funnel' }, steps.map(([count, what]) => h('li', {}, h('b', {}, count), ` ${what}`))),
    ...[...(partial ? ['This run was cut short.'] : []), ...notes].map((note) => h('p', { class: 'notice' }, prose(note))),
    ...places('Fixed:', view.fixed),
    ...places('No test runs these changed lines:', view.uncovered),
    h('p', { class: 'legend row dim' }, legend, h('span', { class: 'keys' }, prose(keys))),
    ...files.map((/** @type {any} */ file) => fileOf(file, !without_coverage.includes(file.path), drawFinding)),
  ]
}
