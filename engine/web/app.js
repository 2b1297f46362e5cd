// Chooses the page, and draws it again when the server's rules, settings or feedback change.
import { NeedsToken, get, token } from './api.js'
import { audit } from './audit.js'
import { h, listenToKeys, prose } from './dom.js'
import { listenToHeader, showHeader } from './header.js'
import { noise } from './noise.js'
import { nameOf } from './person.js'
import { here } from './place.js'
import { playground } from './playground.js'
import { rules } from './rules.js'
import { runs } from './runs.js'

/**
 * @typedef {object} Visit
 * @property {string} id
 * @property {Record<string, string>} parameters
 * @property {any} status
 * @property {(options?: {anew?: boolean}) => void} drawAgain Soon, though nothing has changed. With `anew`, at once and whole.
 * @typedef {(visit: Visit) => Promise<(Node | false)[]>} Page
 */

/** @type {Record<string, Page>} */
const PAGES = { runs, rules, noise, audit, playground }
const POLL_MS = 1000

const [main, errors] = ['main', '#errors'].map((name) => /** @type {HTMLElement} */ (document.querySelector(name)))
/** The address of the page on show, and the state of the server that it was drawn from. */
const shown = { address: '', state: '' }
/** Only the latest drawing may reach the page. */
let [drawings, isDrawing] = [0, false]

/** @param {string[]} messages */
function warn(messages) {
  if (errors.dataset.said === messages.join('\n')) return
  errors.dataset.said = messages.join('\n')
  errors.replaceChildren(...messages.map((message) => h('p', { class: 'notice' }, prose(message))))
}

/** A note that is being typed is saved before its card goes. */
function leave() {
  for (const own of main.querySelectorAll('.ballot')) own.dispatchEvent(new Event('leave'))
}

/** @param {(Node | false)[]} nodes */
function replace(nodes) {
  const focused = document.activeElement?.id
  leave()
  main.replaceChildren(...nodes.flatMap((node) => node || []))
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true })
}

/** Replaces just the parts that nobody works in. @param {(Node | false)[]} nodes */
function update(nodes) {
  for (const part of h('div', {}, nodes).querySelectorAll('[data-live]')) document.getElementById(part.id)?.replaceWith(part)
}

/** @param {string} why */
function signIn(why) {
  const field = h('input', { id: 'token', type: 'password', 'aria-label': 'Token', autocomplete: 'current-password' })
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault()
    token.set(field.value.trim())
    refresh()
  }
  const help = 'Whoever runs the server makes yours with `xeric tokens add`, or gives you the `XERIC_TOKEN` that all share.'
  replace([h('h1', {}, 'Sign in'), h('p', {}, prose(help)), h('form', { class: 'row', onsubmit }, field, h('button', {}, 'Sign in')), h('p', { class: 'failed' }, why)])
  field.focus()
}

/** Someone is typing, or is about to add a note to their answer. */
function isAtWork() {
  return main.contains(document.activeElement) && Boolean(document.activeElement?.closest('article, form'))
}

/** @param {string} page @param {any} status */
async function draw(page, status) {
  const { id, parameters } = here()
  const [address, isRun] = [location.hash || '#', page === 'runs' && id]
  // A sample and a draft never change under the person who has them.
  const isFixed = page === 'playground' || (page === 'audit' && id)
  const state = isFixed ? 'fixed' : [status.snapshot, status.settings, status.revision, nameOf(status)].join(' ')
  const isNewPage = address !== shown.address
  // One that was only updated is drawn whole once the work in it is over.
  const isOwed = shown.state === `updated ${state}` && !isRun && !isAtWork()
  if (!isNewPage && (isDrawing || (shown.state.endsWith(state) && !isOwed))) return

  let wantsMore = false
  /** @type {Visit['drawAgain']} */
  function drawAgain({ anew = false } = {}) {
    wantsMore = true
    if (!anew) return
    shown.address = ''
    refresh()
  }
  const own = ++drawings
  isDrawing = true
  if (isNewPage) {
    Object.assign(shown, { address, state: '' })
    main.ariaBusy = 'true'
  }
  try {
    const nodes = await PAGES[page]({ id, parameters, status, drawAgain })
    if (own !== drawings) return
    const keepsCards = !main.ariaBusy && (isRun || isAtWork())
    if (keepsCards) update(nodes)
    else replace(nodes)
    if (main.ariaBusy) showMutant(parameters.mutant)
    main.ariaBusy = null
    shown.state = wantsMore ? '' : `${keepsCards ? 'updated ' : ''}${state}`
  } catch (error) {
    // The state stays as it was, so the next poll tries again. Until then, a page that has loaded once stays.
    if (own !== drawings) return
    if (main.ariaBusy) replace([])
    throw error
  } finally {
    if (own === drawings) isDrawing = false
  }
}

/** @param {string} [id] */
function showMutant(id) {
  const card = id ? document.getElementById(id) : null
  card?.closest('details')?.setAttribute('open', '')
  if (card) card.focus()
  else scrollTo(0, 0)
}

async function refresh() {
  const page = Object.hasOwn(PAGES, here().page) ? here().page : 'runs'
  /** @type {string[]} */
  let messages = []
  try {
    const status = await get('status')
    const inUse = status.has_loaded ? 'The last good rules stay in use.' : 'The rules of this folder have never loaded, so only the bundled ones are in use.'
    messages = status.errors.map((/** @type {string} */ error) => `${inUse} ${error}`)
    await Promise.all([showHeader(page, status), draw(page, status)])
  } catch (error) {
    const { message } = /** @type {Error} */ (error)
    if (error instanceof NeedsToken) {
      if (shown.address !== `sign in ${message}`) signIn(message)
      Object.assign(shown, { address: `sign in ${message}`, state: '' })
      drawings += 1
      main.ariaBusy = null
      showHeader(page)
    } else messages.push(`This page could not be loaded, and is tried again: ${message}`)
  }
  warn(messages)
}

async function poll() {
  if (!document.hidden || !shown.state) await refresh()
  setTimeout(poll, POLL_MS)
}

addEventListener('hashchange', refresh)
addEventListener('pagehide', leave)
listenToHeader(refresh)
listenToKeys()
poll()
