// Chooses the page, and draws it again when the server's rules or feedback change.
import { NeedsToken, ask, voter } from './api.js'
import { audit } from './audit.js'
import { h, listenToKeys, prose } from './dom.js'
import { noise } from './noise.js'
import { playground } from './playground.js'
import { rules } from './rules.js'
import { runs } from './runs.js'

/** @type {Record<string, (id: string, status: any) => Promise<(Node | false)[]>>} */
const PAGES = { runs, rules, noise, audit, playground }
const POLL_MS = 1000

const [main, errors, snapshot] = ['main', '#errors', '#snapshot'].map((name) => /** @type {HTMLElement} */ (document.querySelector(name)))
const name = /** @type {HTMLInputElement} */ (document.getElementById('voter'))
// What the page on show was drawn from.
let drawn = ''

function signIn() {
  const token = h('input', { id: 'token', type: 'password', 'aria-label': 'Token', autocomplete: 'current-password' })
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault()
    sessionStorage.setItem('token', token.value)
    drawn = ''
    refresh()
  }
  const help = sessionStorage.getItem('token') ? 'That is not the token.' : 'It is the `XERIC_TOKEN` that the server was started with.'
  return [h('h1', {}, 'This server needs its token'), h('p', {}, prose(help)), h('form', { class: 'row', onsubmit }, token, h('button', {}, 'Sign in'))]
}

/** @param {string} key @param {() => Promise<(Node | false)[]>} make */
async function draw(key, make) {
  if (key === drawn) return
  drawn = key
  const nodes = await make().catch((error) => [h('p', { class: 'notice' }, prose(error.message))])
  if (key !== drawn) return
  const focused = document.activeElement?.id
  main.replaceChildren(...nodes.flatMap((node) => node || []))
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true })
}

/** @param {string[]} messages */
function warn(messages) {
  if (errors.textContent !== messages.join('')) errors.replaceChildren(...messages.map((message) => h('p', { class: 'notice' }, message)))
}

async function refresh() {
  try {
    const status = await ask('status')
    const [, wanted, id = ''] = location.hash.split('/').map(decodeURIComponent)
    const page = Object.hasOwn(PAGES, wanted) ? wanted : 'runs'
    snapshot.textContent = status.snapshot.slice(0, 8)
    name.placeholder = status.voter
    warn(status.errors.map((/** @type {string} */ error) => `The last good rules stay in use. ${error}`))
    for (const link of document.querySelectorAll('nav a')) link.ariaCurrent = link.getAttribute('href') === `#/${page}` ? 'page' : null
    // Where someone is typing or answering, nothing moves under them.
    const isLive = page === 'rules' || page === 'noise' || (page === 'runs' && !id)
    await draw([page, id, isLive && status.snapshot, isLive && status.revision].join(' '), () => PAGES[page](id, status))
  } catch (error) {
    if (error instanceof NeedsToken) await draw('token', async () => signIn())
    else warn([`The server does not answer: ${/** @type {Error} */ (error).message}`])
  }
}

async function poll() {
  if (!document.hidden || !drawn) await refresh()
  setTimeout(poll, POLL_MS)
}

name.value = voter() ?? ''
name.addEventListener('input', () => localStorage.setItem('voter', name.value.trim()))
addEventListener('hashchange', () => refresh().then(() => scrollTo(0, 0)))
listenToKeys()
poll()
