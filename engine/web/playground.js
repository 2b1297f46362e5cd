// Marks a rule's matches as it is typed. Each rule that is opened has a draft of its own, which the browser keeps.
import { get, post } from './api.js'
import { counted, h, marked, prose } from './dom.js'
import { editor } from './editor.js'
import { address } from './place.js'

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
  path: '',
}
const KEY = 'draft:'
const RETRY_MS = 2000

/** That a bundled rule has this id is no mistake in a copy of it. @param {any} problem */
function isAboutTheOriginal({ severity, message }) {
  return severity === 'warning' && message.startsWith('duplicate id')
}

/** A suggestion is for one language, and each of its examples is one statement. @param {string} rules */
function draftOfSuggestion(rules) {
  const examples = [...rules.matchAll(/^ *(?:arid|keep) (`+) ?([^]+?) ?\1$/gm)].map(([, , code]) => `${code}\n`)
  return { rules, language: rules.match(/^ *languages (\w+)/m)?.[1] ?? START.language, source: examples.join(''), path: '' }
}

/** A rule or a suggestion, with its own examples as the code. @param {string} id @param {string} repository */
async function firstDraft(id, repository) {
  if (!id) return START
  const { suggestions } = id.startsWith('suggested.') ? await get('suggestions', { repository, wait: false }) : { suggestions: [] }
  const suggestion = suggestions.find((/** @type {any} */ own) => own.id === id)
  if (suggestion) return draftOfSuggestion(suggestion.text)
  return (await get(`rules/${encodeURIComponent(id)}`, { repository, draft: true, limit: '0' })).draft
}

/** @param {HTMLTextAreaElement} rules @param {HTMLElement} said */
function exporters(rules, said) {
  async function copy() {
    // A page without TLS has no clipboard to write to.
    const isCopied = await navigator.clipboard?.writeText(rules.value).then(() => true, () => false)
    if (!isCopied) rules.select()
    said.textContent = isCopied ? 'Copied' : 'Selected: now press Ctrl+C'
  }
  function download() {
    const href = URL.createObjectURL(new Blob([rules.value], { type: 'text/plain' }))
    h('a', { href, download: `${rules.value.match(/^(?:rule|exception) +([\w.-]+)/m)?.[1] ?? 'draft'}.arid` }).click()
    said.textContent = 'Commit it in .xeric/rules/'
    setTimeout(() => URL.revokeObjectURL(href), 60_000)
  }
  return [h('button', { onclick: copy }, 'Copy'), h('button', { onclick: download }, 'Download')]
}

/** @param {any} trial @param {string} language */
function resultOf({ problems, matches, pieces, spared, unreadable }, language) {
  const isBroken = problems.some((/** @type {any} */ own) => own.severity === 'error') && !matches
  const lines = `${unreadable.length > 1 ? 'lines' : 'line'} ${unreadable.join(', ')}`
  return [
    unreadable.length ? h('p', { class: 'notice' }, `The code does not parse as ${language} on ${lines}, so a rule may miss it there.`) : '',
    h('h2', {}, counted(matches, 'match').replace('hs', 'hes'), isBroken && h('span', { class: 'dim' }, ' while the rules have a mistake')),
    h('pre', { class: 'box' }, marked(pieces)),
    ...spared.map((/** @type {string} */ sentence) => h('p', { class: 'dim' }, prose(sentence))),
  ]
}

/** @type {import('./app.js').Page} */
export async function playground({ id, parameters, status, drawAgain }) {
  const draft = JSON.parse(localStorage.getItem(KEY + id) ?? 'null') ?? (await firstDraft(id, parameters.repository))
  const [rules, source] = [editor('rules', 22, draft.rules), editor('source', 10, draft.source)]
  const options = status.languages.map((/** @type {string} */ name) => h('option', { selected: name === draft.language }, name))
  const language = h('select', { 'aria-label': 'Language' }, options)
  const path = h('input', { 'aria-label': 'Path', placeholder: 'Path (optional)', value: draft.path, spellcheck: 'false' })
  const [problems, result, said] = ['problems', 'result', 'said'].map((name) => h('div', { id: name, role: 'status', class: name === 'said' && 'dim' }))
  const current = () => ({ rules: rules.input.value, language: language.value, source: source.input.value, path: path.value })

  // One request at a time, and then one more if there was typing meanwhile.
  let [isBusy, tried] = [false, '']
  async function tryOut() {
    const now = current()
    if (isBusy || JSON.stringify(now) === tried) return
    isBusy = true
    tried = JSON.stringify(now)
    try {
      const trial = await post('playground', now)
      /** @type {any[]} */
      const all = trial.problems.filter((/** @type {any} */ own) => !isAboutTheOriginal(own))
      problems.replaceChildren(...all.map((own) => h('p', { class: 'notice' }, prose(`${own.line}:${own.column} ${own.message}; ${own.help}`))))
      rules.mark(all.filter((own) => own.path === 'playground'))
      source.mark(trial.unreadable.map((/** @type {number} */ line) => ({ line })))
      result.replaceChildren(...resultOf(trial, now.language))
    } catch (error) {
      problems.replaceChildren(h('p', { class: 'notice' }, prose(/** @type {Error} */ (error).message)))
      setTimeout(() => problems.isConnected && ((tried = ''), tryOut()), RETRY_MS)
    }
    isBusy = false
    await tryOut()
  }
  function oninput() {
    localStorage.setItem(KEY + id, JSON.stringify(current()))
    said.textContent = ''
    discard.hidden = false
    tryOut()
  }
  function onclick() {
    localStorage.removeItem(KEY + id)
    drawAgain({ anew: true })
  }
  const discard = h('button', { class: 'quiet', hidden: !localStorage.getItem(KEY + id), onclick }, 'Discard my edits')
  await tryOut()

  const others = Object.keys(localStorage).filter((key) => key.startsWith(KEY) && key !== KEY + id)
  const links = others.sort().map((key) => key.slice(KEY.length)).map((own) => h('a', { href: address(`playground/${own}`) }, own || 'a new rule'))
  const left = h('div', {}, h('div', { class: 'row' }, h('label', { for: 'rules' }, 'Rules'), exporters(rules.input, said), discard, said), rules.element, problems)
  const right = h('div', {}, h('div', { class: 'row' }, h('label', { for: 'source' }, 'Code'), language, path), source.element, result)
  return [
    h('h1', {}, 'Playground ', h('span', { class: 'dim' }, id)),
    links.length > 0 && h('p', { class: 'row dim' }, 'Your other drafts:', links),
    h('div', { class: 'halves', oninput }, left, right),
  ]
}
