// A mutant's votes, and the buttons and note by which one gives, changes or withdraws one's own.
import { h } from './dom.js'

/**
 * @typedef {{label: string, by: string, time: string, note: string | null, audit: boolean}} Vote
 * @typedef {{label: string | null, votes: Vote[]}} Poll
 * @typedef {object} Voter
 * @property {() => string} name Empty until they have given one.
 * @property {(name: string) => void} setName
 * @property {boolean} isCurator They may withdraw another's vote.
 * @property {boolean} isBlind They see the others' votes only after their own, as an audit needs.
 * @property {(mutant: any, label: string, note: string | undefined, wasAudit: boolean) => Promise<Poll>} answer
 * @property {(mutant: any, by: string) => Promise<Poll>} withdraw
 */

/** @type {Record<string, string>} */
const LABELS = { 'please-fix': 'Please fix', 'not-useful': 'Not useful' }
/** How long after the last key a note is saved. */
const NOTE_DELAY_MS = 600

/** @param {string} label */
function labelChip(label) {
  return h('span', { class: `chip ${label}` }, LABELS[label])
}

/** @param {Poll} poll @param {Voter} voter @param {(by: string) => void} withdraw */
function votesOf({ label, votes }, voter, withdraw) {
  /** @param {Vote} vote */
  function line({ by, label, note, time }) {
    const isMine = by === voter.name()
    const action = isMine ? 'Withdraw' : voter.isCurator && 'Remove'
    return h(
      'li',
      { class: isMine && 'mine' },
      h('b', {}, by, isMine && ' (you)'),
      labelChip(label),
      h('span', { class: 'dim' }, new Date(time).toLocaleDateString([], { dateStyle: 'medium' })),
      action && h('button', { class: 'quiet', 'aria-label': `${action} the vote of ${by}`, onclick: () => withdraw(by) }, action),
      note && h('q', {}, note),
    )
  }
  const total = label && h('li', { class: 'dim' }, 'Label:', labelChip(label), votes.length > 1 && `by ${votes.filter((own) => own.label === label).length} of ${votes.length} votes`)
  return [total || '', ...votes.map(line)]
}

/** Asks once for the name that answers go under. @param {Voter} voter @param {() => void} then */
function nameForm(voter, then) {
  const name = h('input', { 'aria-label': 'Your name', placeholder: 'Your name', required: '', maxlength: 100, pattern: '.*\\S.*' })
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault()
    voter.setName(name.value)
    then()
  }
  queueMicrotask(() => name.focus())
  return h('form', { class: 'row', onsubmit }, 'Answers go under a name.', name, h('button', {}, 'Save and answer'))
}

/** @param {any} mutant @param {Poll | undefined} known @param {Voter} voter */
export function ballot(mutant, known, voter) {
  const id = `ballot-${mutant.repository ?? ''}-${mutant.id}`
  /** @type {Poll} */
  let poll = known ?? { label: null, votes: [] }
  // A copy that is already on the page may stay there, since someone is at work on it. It gets the newer votes.
  document.getElementById(id)?.dispatchEvent(new CustomEvent('poll', { detail: poll }))

  const note = h('input', { id: `note-${mutant.id}`, placeholder: 'Why? (optional)', 'aria-label': 'Note', maxlength: 4000 })
  const [said, asking, votes] = [h('span', { role: 'status', class: 'dim' }), h('div'), h('ul', { class: 'votes' })]
  const mine = () => poll.votes.find((vote) => vote.by === voter.name())
  // Requests go one after another, so that the last to be made is the last to arrive.
  let [queue, waiting, timer, isNoteEdited] = [Promise.resolve(), 0, 0, false]

  function show() {
    for (const button of buttons) button.ariaPressed = String(button.value === mine()?.label)
    if (!isNoteEdited && (mine()?.note ?? '') !== note.value.trim()) note.value = mine()?.note ?? ''
    votes.replaceChildren(...(voter.isBlind && !mine() ? [] : votesOf(poll, voter, withdraw)))
  }

  /** @param {string} done @param {() => Promise<Poll>} work */
  function send(done, work) {
    waiting += 1
    said.textContent = 'Saving…'
    queue = queue.then(async () => {
      const outcome = await work().then(
        (now) => ((poll = now), done),
        (error) => `Not saved: ${error.message || 'sign in again'}`,
      )
      waiting -= 1
      if (!waiting) said.textContent = isNoteEdited && outcome === 'Saved' ? 'Saving…' : outcome
      show()
    })
  }

  /** Without a label, it saves the note of their vote. @param {string} [label] */
  function answer(label) {
    clearTimeout(timer)
    if (!voter.name()) return asking.replaceChildren(nameForm(voter, () => (asking.replaceChildren(), element.closest('article')?.focus(), answer(label))))
    send('Saved', async () => {
      const [chosen, text] = [label ?? mine()?.label, note.value]
      if (!chosen) throw new Error('the note needs an answer')
      // A note that was not touched here is not sent, and so one from another tab stays.
      const now = await voter.answer(mutant, chosen, isNoteEdited ? text.trim() : undefined, mine()?.audit ?? false)
      isNoteEdited &&= note.value !== text
      return now
    })
  }

  /** @param {string} by */
  function withdraw(by) {
    clearTimeout(timer)
    element.closest('article')?.focus()
    send('Withdrawn', () => voter.withdraw(mutant, by))
  }

  const saveNote = () => isNoteEdited && (mine() || waiting) && answer()
  note.addEventListener('change', saveNote)
  note.addEventListener('input', () => {
    isNoteEdited = true
    said.textContent = mine() || waiting ? 'Saving…' : 'The note is saved with your answer'
    clearTimeout(timer)
    timer = setTimeout(saveNote, NOTE_DELAY_MS)
  })
  const buttons = Object.entries(LABELS).map(([label, text]) =>
    h('button', { id: `${label}-${mutant.id}`, class: label, value: label, 'aria-keyshortcuts': label[0], onclick: () => answer(label) }, text),
  )
  /** @param {CustomEvent} event */
  function onpoll({ detail }) {
    if (waiting) return
    poll = detail
    show()
  }
  const element = h('div', { id, class: 'ballot', onpoll, onleave: saveNote }, h('div', { class: 'row' }, buttons, note, said), asking, votes)
  show()
  return element
}
