// Draws the report that is embedded in the page.
import { change } from './change.js'
import { listenToKeys } from './dom.js'

document.querySelector('main')?.append(...change(JSON.parse(document.getElementById('data')?.textContent ?? ''), null).flatMap((node) => node || []))
listenToKeys()
