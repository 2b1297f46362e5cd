// Marks a rule's matches as it is typed.
import { ask } from './api.js'
import { counted, h, marked, prose } from './dom.js'

const START = {
  rules: `/// Audit notes are read by people; no test asserts on them.
rule acme.audit-note {
  category unproductive

  match \`audit.$METHOD($$$)\` where $METHOD ~ /^(note|trace)$/

  arid \`audit.note("took", end - start)\`
  keep \`audit.charge(price * count)\`
}
`,
  language: 'python',
  source: `def charge(price, count):
    audit.note("charging", count + 1)
    audit.charge(price * count)
    return price * count
`,
}

/** A rule or a suggestion, with its own examples as the code. @param {string} id */
async function draftOf(id) {
  const { suggestions } = id.startsWith('suggested.') ? await ask('suggestions') : { suggestions: [] }
  /** @type {string} */
  const rules = suggestions.find((/** @type {any} */ own) => own.id === id)?.text ?? (await ask(`rules/${encodeURIComponent(id)}`)).source
  const examples = [...rules.matchAll(/^ *(?:arid|keep) (?:(\w+) )?`([^`]+)`/gm)]
  const language = examples[0]?.[1] ?? rules.match(/^ *languages (\w+)/m)?.[1] ?? START.language
  const source = examples.filter(([, own]) => (own ?? language) === language).map(([, , code]) => `${code}\n`)
  return { rules, language, source: source.join('') }
}

/** @param {string} id @param {{languages: string[]}} status */
export async function playground(id, { languages }) {
  const draft = id ? await draftOf(id) : JSON.parse(sessionStorage.getItem('draft') ?? JSON.stringify(START))
  const rules = h('textarea', { id: 'rules', rows: 22, spellcheck: 'false', wrap: 'off' }, draft.rules)
  const source = h('textarea', { id: 'source', rows: 9, spellcheck: 'false', wrap: 'off' }, draft.source)
  const language = h('select', { 'aria-label': 'Language' }, languages.map((name) => h('option', { selected: name === draft.language }, name)))
  const [problems, result] = [h('div', { id: 'problems', role: 'status' }), h('div', { id: 'result', role: 'status' })]

  // One request at a time, and then one more if there was typing meanwhile.
  let [isBusy, tried] = [false, '']
  async function oninput() {
    const now = { rules: rules.value, language: language.value, source: source.value }
    if (isBusy || JSON.stringify(now) === tried) return
    isBusy = true
    tried = JSON.stringify(now)
    sessionStorage.setItem('draft', tried)
    try {
      const trial = await ask('playground', now)
      const told = trial.problems.map((/** @type {any} */ own) => `${own.line}:${own.column} ${own.message}; ${own.help}`)
      problems.replaceChildren(...told.map((/** @type {string} */ text) => h('p', { class: 'notice' }, prose(text))))
      result.replaceChildren(h('h2', {}, counted(trial.matches, 'match').replace('hs', 'hes')), h('pre', { class: 'box' }, marked(trial.pieces)))
    } catch (error) {
      problems.replaceChildren(h('p', { class: 'notice' }, /** @type {Error} */ (error).message))
    }
    isBusy = false
    await oninput()
  }
  await oninput()
  const left = h('div', {}, h('p', { class: 'row' }, h('label', { for: 'rules' }, 'Rules')), rules, problems)
  const right = h('div', {}, h('p', { class: 'row' }, h('label', { for: 'source' }, 'Code'), language), source, result)
  return [h('h1', {}, 'Playground'), h('div', { class: 'halves', oninput }, left, right)]
}
